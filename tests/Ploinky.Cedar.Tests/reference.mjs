// Asks the real Cedar. Reads { entities, context, cases } from one file, and writes a verdict for each case to another.
import { readFileSync, writeFileSync } from 'node:fs';
import cedar from '@cedar-policy/cedar-wasm/nodejs';

const [input, output] = process.argv.slice(2);
const { entities, context, cases } = JSON.parse(readFileSync(input, 'utf8'));

/** @param {string[]} policies */
function verdict(policies) {
  const answer = cedar.isAuthorized({
    principal: { type: 'User', id: 'a' },
    action: { type: 'Action', id: 'a' },
    resource: { type: 'App::Doc', id: 'a' },
    context,
    entities,
    policies: { staticPolicies: policies.join('\n') },
  });
  if (answer.type !== 'success') {
    return `refused: ${answer.errors[0].message}`;
  }
  const { decision, diagnostics } = answer.response;
  return `${decision} by [${diagnostics.reason.sort()}] errors [${diagnostics.errors.map((error) => error.policyId).sort()}]`;
}

writeFileSync(output, JSON.stringify(cases.map(verdict)));
