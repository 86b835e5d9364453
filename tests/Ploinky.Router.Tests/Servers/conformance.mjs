// The tools, prompts and resources that the official conformance suite expects of a server.
import { setTimeout as sleep } from 'node:timers/promises';
import { changes, form, prompts, resources, says, text, tool } from './offer.mjs';

const bytes = Buffer.from('not really media').toString('base64');
const image = { type: 'image', data: bytes, mimeType: 'image/png' };
const embedded = (uri) => ({ type: 'resource', resource: { uri, mimeType: 'text/plain', text: 'Embedded.' } });
const string = { type: 'string' };
const sample = (prompt) =>
  ({ method: 'sampling/createMessage', params: { messages: [{ role: 'user', content: text(prompt) }], maxTokens: 50 } });
const roots = { method: 'roots/list', params: {} };
const userName = form('What is your name?', { name: string });
const confirm = form('Please confirm', { ok: { type: 'boolean' } });
const titled = (...values) => values.map((value) => ({ const: value, title: value.toUpperCase() }));

const asks = (name, requests) => tool(name, async (args, call) => says(`state-ok ${JSON.stringify(await call.ask(requests(args, call)))}`));
const stepwise = (step) => async (_, call) => {
  for (const at of [0, 50, 100]) {
    step(call, at);
    await sleep(20);
  }
  return says('Done.');
};

tool('test_simple_text', () => says('This is a simple text response for testing.'));
tool('test_image_content', () => ({ content: [image] }));
tool('test_audio_content', () => ({ content: [{ type: 'audio', data: bytes, mimeType: 'audio/wav' }] }));
tool('test_embedded_resource', () => ({ content: [embedded('test://embedded-resource')] }));
tool('test_multiple_content_types', () => ({ content: [text('Three kinds:'), image, embedded('test://mixed-content-resource')] }));
tool('test_error_handling', () => ({ ...says('This tool always fails.'), isError: true }));
tool('test_tool_with_logging', stepwise((call, at) => call.log('info', `At ${at}`)));
tool('test_logging_tool', (_, call) => { call.log('info', 'Logged.'); return says('Done.'); });
tool('test_tool_with_progress', stepwise((call, at) => call.progress(at)));
tool('test_trigger_tool_change', () => { changes.emit('list', 'tools'); return says('Changed.'); });
tool('test_trigger_prompt_change', () => { changes.emit('list', 'prompts'); return says('Changed.'); });

asks('test_sampling', ({ prompt }) => ({ reply: sample(prompt) }));
asks('test_missing_capability', () => ({ reply: sample('Hello') }));
asks('test_elicitation', ({ message }) => ({ user: form(message, { username: string, email: string }) }));
asks('test_streaming_elicitation', () => ({ user_name: userName }));
asks('test_elicitation_sep1034_defaults', () => ({
  defaults: form('Defaults', {
    name: { ...string, default: 'John Doe' },
    age: { type: 'integer', default: 30 },
    score: { type: 'number', default: 95.5 },
    status: { ...string, enum: ['active', 'inactive', 'pending'], default: 'active' },
    verified: { type: 'boolean', default: true },
  }),
}));
asks('test_elicitation_sep1330_enums', () => ({
  choices: form('Choices', {
    untitledSingle: { ...string, enum: ['option1', 'option2', 'option3'] },
    titledSingle: { ...string, oneOf: titled('value1', 'value2', 'value3') },
    legacyEnum: { ...string, enum: ['opt1', 'opt2', 'opt3'], enumNames: ['One', 'Two', 'Three'] },
    untitledMulti: { type: 'array', items: { ...string, enum: ['option1', 'option2', 'option3'] } },
    titledMulti: { type: 'array', items: { anyOf: titled('value1', 'value2', 'value3') } },
  }),
}));
asks('test_input_required_result_elicitation', () => ({ user_name: userName }));
asks('test_input_required_result_sampling', () => ({ capital_question: sample('What is the capital of France?') }));
asks('test_input_required_result_list_roots', () => ({ client_roots: roots }));
asks('test_input_required_result_request_state', () => ({ confirm }));
asks('test_input_required_result_tampered_state', () => ({ confirm }));
asks('test_input_required_result_multiple_inputs', () => ({ user_name: userName, greeting: sample('Greet'), client_roots: roots }));
asks('test_input_required_result_capabilities', (_, { client: { capabilities } }) => ({
  ...(capabilities.elicitation && { user_name: userName }), ...(capabilities.sampling && { greeting: sample('Greet') }),
}));
tool('test_input_required_result_multi_round', async (_, call) => {
  const { step1 } = await call.ask({ step1: userName });
  const { step2 } = await call.ask({ step2: form('What is your favourite colour?', { color: string }) });
  return says([step1.content, step2.content]);
});

const prompt = (name, run, ...names) =>
  prompts.set(name, { name, description: name, arguments: names.map((argument) => ({ name: argument, required: true })), run });
prompt('test_simple_prompt', () => [text('This is a simple prompt for testing.')]);
prompt('test_prompt_with_arguments', ({ arg1, arg2 }) => [text(`arg1='${arg1}', arg2='${arg2}'`)], 'arg1', 'arg2');
prompt('test_prompt_with_embedded_resource', ({ resourceUri }) => [embedded(resourceUri), text('Read it.')], 'resourceUri');
prompt('test_prompt_with_image', () => [image, text('Look at it.')]);
prompt('test_input_required_result_prompt', async (_, call) =>
  [text(JSON.stringify(await call.ask({ user_context: form('Which context?', { context: string }) })))]);

const resource = (name, content) =>
  resources.set(`test://${name}`, { uri: `test://${name}`, name, description: name, read: () => content });
resource('static-text', { mimeType: 'text/plain', text: 'This is the content of the static text resource.' });
resource('static-binary', { mimeType: 'image/png', blob: bytes });
resource('watched-resource', { mimeType: 'text/plain', text: 'Watched.' });
