// SOPLang's builds, timed from a client of the Router: each figure includes the calls and the commit to SQLite.
import assert from 'node:assert/strict';
import { alternate, median, target } from './lib/measure.mjs';
import { callTool, startInstalled, Workspace } from './lib/ploinky.mjs';
import { megabytes } from './lib/processes.mjs';

const { url, pid } = await startInstalled(new Workspace());

/** @param {string} method As Plugin.method. @param {unknown[]} params */
async function call(method, ...params) {
  const [pluginName, methodName] = method.split('.');
  return JSON.parse(await callTool(url, 'soplangAgent', 'soplang-tool', { pluginName, methodName, params }));
}

/** The milliseconds from a change until its build is stored. @param {string} method @param {unknown[]} params */
async function changeAndBuild(method, ...params) {
  const started = performance.now();
  await call(method, ...params);
  await call('Workspace.buildAll');
  return performance.now() - started;
}

/** Builds a chain of this many variables, and gives what `measure` makes of it; by default, the time that it took.
 * @param {number} length @param {(built: number) => number | Promise<number>} measure */
async function withChain(length, measure = (built) => built) {
  const lines = Array.from({ length }, (_, at) => (at === 0 ? '@v0 := 0' : `@v${at} math $v${at - 1} + 1`));
  const built = await changeAndBuild('Workspace.insertCode', 'chain', [...lines, '@leaf := 0', '@twice math $leaf * 2'].join('\n'));
  assert.equal(await call('Workspace.getVarValue', 'chain', `v${length - 1}`), length - 1);
  const result = await measure(built);
  await call('Documents.deleteDocument', 'chain');
  return result;
}

/** @param {number} count @param {(run: number) => Promise<number>} measure */
async function medianOf(count, measure) {
  const times = [];
  for (let run = 1; run <= count; run++) times.push(await measure(run));
  return median(times);
}

/** @param {string} document @param {(value: number) => Promise<number>} change */
function leafChanges(document, change) {
  return medianOf(50, async (value) => {
    const time = await change(value);
    assert.equal(await call('Workspace.getVarValue', document, 'twice'), 2 * value);
    return time;
  });
}

const setLeaf = () => leafChanges('chain', (value) => changeAndBuild('Workspace.setVarValue', 'chain', 'leaf', value));
const editLeaf = () =>
  leafChanges('note', (value) => changeAndBuild('Workspace.insertCode', 'note', `@leaf := ${value}\n@twice math $leaf * 2`));

const small = await alternate('A math chain defined, built and stored', 'ms', {
  '1,000 variables': () => medianOf(9, () => withChain(1_000)),
});
target('ms for 1,000', small['1,000 variables'], { atMost: 100 });

const large = await alternate('Longer chains', 'ms', {
  '10,000 variables': () => medianOf(3, () => withChain(10_000)),
  '100,000 variables': () => withChain(100_000),
});
target('100,000 against 10,000', large['100,000 variables'] / large['10,000 variables'], { atMost: 15 });

for (const [title, measure] of Object.entries({ 'A leaf of that document set': setLeaf, 'A leaf edited in another document': editLeaf })) {
  const leaf = await alternate(`${title}, built and stored`, 'ms', {
    'among 1,000 variables': () => withChain(1_000, measure),
    'among 100,000 variables': () => withChain(100_000, measure),
  });
  target('among 100,000 against among 1,000', leaf['among 100,000 variables'] / leaf['among 1,000 variables'], { atMost: 1.5 });
}

console.log(`\nPeak memory: ${Math.round(megabytes(pid, { peak: true }))} MB`);
