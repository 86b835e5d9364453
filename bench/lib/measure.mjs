// Runs contenders in turn, because a shared machine's speed drifts, and reports medians against targets.
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { run } from './processes.mjs';

const { values: options } = parseArgs({
  options: { rounds: { type: 'string', default: '3' }, seconds: { type: 'string', default: '4' } },
  strict: false,
});

/** @type {Set<string>} */
const warm = new Set();

/**
 * Tool calls from 16 clients. Every reply is checked, and one error fails the benchmark. An address's first load begins with eight
 * seconds that are not counted, in which compilers do their work.
 * @param {Record<string, string>} flags Those of mcp-load.mjs: url, tool, args, expect, token, header.
 * @returns {{ callsPerSecond: number, p50Ms: number, p99Ms: number }}
 */
export function load(flags) {
  const warmup = warm.has(flags.url) ? '1' : '8';
  warm.add(flags.url);
  const all = Object.entries({ warmup, seconds: String(options.seconds), ...flags }).map(([name, value]) => `--${name}=${value}`);
  return JSON.parse(run(process.execPath, [fileURLToPath(new URL('mcp-load.mjs', import.meta.url)), ...all]));
}

/** @param {number[]} values */
export function median(values) {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];
}

/** @param {number} value */
const show = (value) => value.toLocaleString('en', value < 100 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 0 });

/**
 * Measures each contender once a round, after a round that is thrown away, and prints and returns the medians.
 * @template {string} Name
 * @param {string} title @param {string} unit @param {Record<Name, () => number | Promise<number>>} contenders
 */
export async function alternate(title, unit, contenders) {
  const names = /** @type {Name[]} */ (Object.keys(contenders));
  const samples = names.map(() => /** @type {number[]} */ ([]));
  for (let round = 0; round <= Number(options.rounds); round++) {
    for (const [at, name] of names.entries()) {
      const value = await contenders[name]();
      if (round > 0) samples[at].push(value);
    }
  }

  console.log(`\n${title}`);
  for (const [at, values] of samples.entries()) {
    console.log(`  ${names[at].padEnd(36)} ${show(median(values))} ${unit} (${show(Math.min(...values))} to ${show(Math.max(...values))})`);
  }
  return /** @type {Record<Name, number>} */ (Object.fromEntries(names.map((name, at) => [name, median(samples[at])])));
}

/** Prints a figure beside its target. A miss makes the exit code 1. @param {string} what @param {number} value
 * @param {{ atLeast: number } | { atMost: number }} goal */
export function target(what, value, goal) {
  const [met, wanted] = 'atLeast' in goal
    ? [value >= goal.atLeast, `at least ${goal.atLeast}`]
    : [value <= goal.atMost, `at most ${goal.atMost}`];
  console.log(`  ${met ? 'met ' : 'MISS'} ${what}: ${show(value)} (${wanted})`);
  if (!met) process.exitCode = 1;
}
