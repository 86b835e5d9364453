// Checks a JSON list of objects against Kubernetes' schemas.
import assert from 'node:assert/strict';
import fs from 'node:fs';

const objects = JSON.parse(fs.readFileSync(process.argv[2], 'utf8'));
assert.ok(objects.length > 0);
for (const object of objects) {
  const { [object.kind]: Model } = await import(`kubernetes-models/${object.apiVersion}/${object.kind}`);
  assert.doesNotThrow(() => new Model(object).validate(), `${object.kind} ${object.metadata.name}`);
}
