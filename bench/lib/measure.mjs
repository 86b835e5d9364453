// Runs contenders in turn, because a shared machine's speed drifts, and reports medians against targets.
import fs from 'node:fs';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { meter } from './cpu.mjs';
import { run } from './processes.mjs';

const { values: options } = parseArgs({
  options: { rounds: { type: 'string', default: '3' }, seconds: { type: 'string', default: '4' } },
  strict: false,
});

/** Adds a line to the summary of bench/all.mjs. @param {string} line */
const report = (line) => process.env.PLOINKY_BENCH_VERDICTS && fs.appendFileSync(process.env.PLOINKY_BENCH_VERDICTS, `${line}\n`);
process.on('uncaughtExceptionMonitor', (error) => report(`  FAILED: ${error.message.split('\n')[0]}`));

/** @type {Set<string>} */
const warm = new Set();

/**
 * Tool calls from 16 clients. Every reply is checked, and one error fails the benchmark. An address's first load begins with eight
 * seconds that are not counted, in which compilers do their work.
 * @param {Record<string, string>} flags Those of mcp-load.mjs: url, tool, args, expect, token, header.
 * @returns {{ callsPerSecond: number, p50Ms: number, p99Ms: number, calls: number }}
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

/** @param {number[]} values @param {string} unit */
const spread = (values, unit) => `${show(median(values))} ${unit} (${show(Math.min(...values))} to ${show(Math.max(...values))})`;

/**
 * Runs each contender once a round, after a round that is thrown away.
 * @template Sample @param {(() => Sample | Promise<Sample>)[]} contenders
 */
async function sample(contenders) {
  const samples = contenders.map(() => /** @type {Sample[]} */ ([]));
  for (let round = 0; round <= Number(options.rounds); round++) {
    for (const [at, contender] of contenders.entries()) {
      const value = await contender();
      if (round > 0) samples[at].push(value);
    }
  }
  return samples;
}

/**
 * Prints and returns the medians of one figure.
 * @template {string} Name
 * @param {string} title @param {string} unit @param {Record<Name, () => number | Promise<number>>} contenders
 */
export async function alternate(title, unit, contenders) {
  const names = /** @type {Name[]} */ (Object.keys(contenders));
  const samples = await sample(names.map((name) => contenders[name]));
  console.log(`\n${title}`);
  samples.forEach((values, at) => console.log(`  ${names[at].padEnd(36)} ${spread(values, unit)}`));
  return /** @type {Record<Name, number>} */ (Object.fromEntries(names.map((name, at) => [name, median(samples[at])])));
}

/**
 * Loads each contender in turn. Prints and returns the medians of its rate and p99, and prints where the processors' time went.
 * @template {string} Name
 * @param {string} title @param {Record<Name, { pid: number, flags: Record<string, string> }>} contenders The id is the gateway's.
 */
export async function race(title, contenders) {
  const names = /** @type {Name[]} */ (Object.keys(contenders));
  const samples = await sample(names.map((name) => () => {
    const spent = meter(contenders[name].pid);
    const result = load(contenders[name].flags);
    return { ...result, spent: spent(result.calls) };
  }));

  console.log(`\n${title}`);
  return /** @type {Record<Name, { rate: number, p99: number }>} */ (Object.fromEntries(samples.map((runs, at) => {
    const [rates, delays] = [runs.map((one) => one.callsPerSecond), runs.map((one) => one.p99Ms)];
    const shares = Object.keys(runs[0].spent).map((part) => `${part} ${Math.round(median(runs.map((one) => one.spent[part])))}`);
    console.log(`  ${names[at].padEnd(36)} ${spread(rates, 'calls/s')}, p99 ${spread(delays, 'ms')}`);
    console.log(`    µs a call: ${shares.join(', ')}`);
    return [names[at], { rate: median(rates), p99: median(delays) }];
  })));
}

/** Prints a figure beside its target. A miss makes the exit code 1. @param {string} what @param {number} value
 * @param {{ atLeast: number } | { atMost: number }} goal */
export function target(what, value, goal) {
  const [met, wanted] = 'atLeast' in goal
    ? [value >= goal.atLeast, `at least ${goal.atLeast}`]
    : [value <= goal.atMost, `at most ${goal.atMost}`];
  const verdict = `  ${met ? 'met ' : 'MISS'} ${what}: ${show(value)} (${wanted})`;
  console.log(verdict);
  report(verdict);
  if (!met) process.exitCode = 1;
}
