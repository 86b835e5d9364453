// The two eras. A peer takes messages, each with the way to answer it, and is given a way to speak between calls.
import { createHmac, randomBytes } from 'node:crypto';
import { capabilities, changes, facts, Fault, habits, methods } from './offer.mjs';

const key = (name) => `io.modelcontextprotocol/${name}`;
const levels = ['debug', 'info', 'notice', 'warning', 'error', 'critical', 'alert', 'emergency'];
const serverInfo = { name: 'fixture', version: '1' };

/** Runs requests, and cancels them. */
function worker(handle) {
  const running = new Map();
  return async ({ id, method, params = {} }, wire) => {
    if (method === 'notifications/cancelled') return running.get(params.requestId)?.abort();
    if (id === undefined) return;
    const cancellation = new AbortController();
    running.set(id, cancellation);
    wire.onHangUp?.(() => cancellation.abort());
    const progress = (progress, message) => {
      const progressToken = params._meta?.progressToken;
      if (progressToken === undefined) return;
      wire.send({ method: 'notifications/progress', params: { progressToken, progress, total: 100, message } });
    };
    const logger = (least) => (level, data) => {
      if (least && levels.indexOf(level) >= levels.indexOf(least)) wire.send({ method: 'notifications/message', params: { level, data } });
    };
    try {
      const result = await handle(method, params, { id, params, wire, progress, logger, signal: cancellation.signal });
      if (result) wire.reply({ id, result });
    } catch (error) {
      if (error.name !== 'AbortError') wire.reply({ id, error: error.error ?? { code: -32603, message: error.message } });
    } finally {
      running.delete(id);
    }
  };
}

function method(name) {
  if (!methods[name]) throw new Fault(-32601, 'Method not found');
  return methods[name];
}

export function legacyPeer(tell) {
  const questions = new Map();
  const watched = new Set();
  let client;
  let level = 'info';
  let asked = 0;
  const watch = (change) => ({ uri }) => { watched[change](uri); facts.watched = [...watched]; return {}; };
  const own = {
    ping: () => ({}),
    'logging/setLevel': (params) => { level = params.level; return {}; },
    'resources/subscribe': watch('add'),
    'resources/unsubscribe': watch('delete'),
  };
  changes.on('list', (name) => client && tell({ method: `notifications/${name}/list_changed` }));
  changes.on('resource', (uri) => watched.has(uri) && tell({ method: 'notifications/resources/updated', params: { uri } }));

  const work = worker(async (name, params, call) => {
    if (name === 'initialize') {
      if (client) throw new Fault(-32600, 'Already initialized');
      client = params;
      facts.handshakes++;
      return { protocolVersion: params.protocolVersion, capabilities, serverInfo, instructions: 'Be brief.', futureField: 1 };
    }
    if (!client && habits.has('brittle')) process.exit(1);
    if (!client && habits.has('mute')) return undefined;
    if (!client) throw new Fault(-32600, 'Not initialized');
    if (params._meta?.[key('protocolVersion')]) throw new Fault(-32600, 'This request is of another era');

    const put = (request) => new Promise((resolve, reject) => {
      questions.set(asked, ({ result, error }) => (error ? reject(new Error(error.message)) : resolve(result)));
      call.wire.send({ id: asked++, ...request });
    });
    const ask = async (requests) =>
      Object.fromEntries(await Promise.all(Object.entries(requests).map(async ([name, request]) => [name, await put(request)])));
    return (own[name] ?? method(name))(params, { ...call, era: 'legacy', client, ask, log: call.logger(level) });
  });
  return (message, wire) => (message.method ? work(message, wire) : questions.get(message.id)?.(message));
}

const secret = randomBytes(16);
const seal = (body) => `${body}.${createHmac('sha256', secret).update(body).digest('hex')}`;
const needs = { 'elicitation/create': 'elicitation', 'sampling/createMessage': 'sampling', 'roots/list': 'roots' };

/** The answers so far travel in the signed requestState. */
function asker({ requestState, inputResponses }, offered) {
  const body = requestState?.split('.')[0];
  if (requestState !== undefined && seal(body) !== requestState) throw new Fault(-32602, 'The requestState was changed');
  const given = Object.entries(inputResponses ?? {}).filter(([, answer]) => answer && typeof answer === 'object');
  const known = { ...(body && JSON.parse(Buffer.from(body, 'base64url'))), ...Object.fromEntries(given) };
  return async (requests) => {
    const open = Object.entries(requests).filter(([name]) => !known[name]);
    const lacking = open.map(([, request]) => needs[request.method]).find((capability) => !offered[capability]);
    if (lacking) throw new Fault(-32021, `The client has no ${lacking}`, { requiredCapabilities: { [lacking]: {} } });
    if (open.length === 0) return known;
    const state = seal(Buffer.from(JSON.stringify(known)).toString('base64url'));
    const result = { resultType: 'input_required', inputRequests: Object.fromEntries(open), requestState: state };
    throw Object.assign(new Error(), { result });
  };
}

function listen({ notifications }, { id, wire, signal }) {
  const send = (method, params) =>
    wire.send({ method: `notifications/${method}`, params: { ...params, _meta: { [key('subscriptionId')]: id } } });
  const uris = notifications.resourceSubscriptions ?? [];
  const onList = (name) => notifications[`${name}ListChanged`] && send(`${name}/list_changed`);
  const onResource = (uri) => uris.includes(uri) && send('resources/updated', { uri });
  changes.on('list', onList).on('resource', onResource);
  facts.watched.push(...uris);
  send('subscriptions/acknowledged', { notifications });
  return new Promise((resolve) => signal.addEventListener('abort', () => {
    changes.off('list', onList).off('resource', onResource);
    facts.watched = facts.watched.filter((uri) => !uris.includes(uri));
    resolve(undefined);
  }));
}

export function modernPeer() {
  const discover = () =>
    ({ supportedVersions: ['2026-07-28'], capabilities, instructions: 'Be brief.', _meta: { [key('serverInfo')]: serverInfo } });
  const own = { 'server/discover': discover, 'subscriptions/listen': listen };
  return worker(async (name, params, call) => {
    const meta = params._meta ?? {};
    const offered = meta[key('clientCapabilities')];
    if (meta[key('protocolVersion')] !== '2026-07-28' || !offered) throw new Fault(-32602, 'This request is of another era');
    const client = { capabilities: offered, clientInfo: meta[key('clientInfo')] };
    const modern = { ...call, era: 'modern', client, ask: asker(params, offered), log: call.logger(meta[key('logLevel')]) };
    try {
      const result = await (own[name] ?? method(name))(params, modern);
      return result
        && { resultType: 'complete', ...(/list$|read$|discover$/.test(name) && { ttlMs: 5000, cacheScope: 'public' }), ...result };
    } catch (error) {
      if (error.result) return error.result;
      throw error;
    }
  });
}
