// An authorization server that takes each refresh token once, and the check of its access tokens.
import { randomUUID } from 'node:crypto';
import { facts, says, tool } from './offer.mjs';

const lifetime = Number(process.env.TOKEN_SECONDS ?? 3600);
const expiries = new Map();
let refreshToken = 'first-refresh-token';
Object.assign(facts, { grants: [], refusals: 0 });

tool('revoke', () => { expiries.clear(); return says('revoked'); });

function grant(form, authorization) {
  const type = form.get('grant_type');
  if (authorization !== `Basic ${btoa('router:s%3Acret')}`) return { error: 'invalid_client' };
  if (type === 'refresh_token' && form.get('refresh_token') !== refreshToken) return { error: 'invalid_grant' };
  const token = randomUUID();
  expiries.set(`Bearer ${token}`, Date.now() + lifetime * 1000);
  facts.grants.push(`${type} ${form.get('scope')} ${new URL(form.get('resource')).pathname}`);
  refreshToken = randomUUID();
  return { access_token: token, token_type: 'Bearer', expires_in: lifetime, refresh_token: refreshToken };
}

/** Whether the request may go on to the MCP server. If not, it has been answered. */
export function guard({ url, headers }, body, response) {
  const site = `http://${headers.host}`;
  const answer = (status, content) => { response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(content)); };
  if (url === '/realm/.well-known/openid-configuration') return answer(200, { issuer: `${site}/realm`, token_endpoint: `${site}/token` });
  if (url.includes('.well-known')) return answer(404, {});
  if (url === '/token') {
    const outcome = grant(new URLSearchParams(body), headers.authorization);
    return answer(outcome.error ? 400 : 200, outcome);
  }
  if (expiries.get(headers.authorization) > Date.now()) return true;
  facts.refusals++;
  return answer(401, { error: 'invalid_token' });
}
