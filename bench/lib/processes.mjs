// Child processes and temporary folders that end with the benchmark, however it ends.
import { execFileSync, spawn } from 'node:child_process';
import fs from 'node:fs';
import net from 'node:net';
import os from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

export const checkout = fileURLToPath(new URL('../..', import.meta.url));

/** @type {(() => void)[]} */
const cleanUps = [];
process.on('exit', () => cleanUps.reverse().forEach((cleanUp) => cleanUp()));
process.on('SIGINT', () => process.exit(130));
process.on('SIGTERM', () => process.exit(143));

/** @param {() => void} cleanUp Run at exit, latest first. */
export function atExit(cleanUp) {
  cleanUps.push(cleanUp);
}

export function temporaryFolder() {
  const folder = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'ploinky-bench-')));
  atExit(() => fs.rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  return folder;
}

/**
 * Starts a server in a process group of its own. It does not keep the benchmark alive.
 * @param {string} program @param {string[]} args @param {Record<string, string>} env
 * @returns {number} Its process id.
 */
export function startProcess(program, args, env = {}) {
  const child = spawn(program, args, { env: { ...process.env, ...env }, stdio: ['ignore', 'ignore', 'inherit'], detached: true });
  const { pid } = child;
  if (pid === undefined) throw new Error(`${program} is not installed.`);
  child.unref();
  atExit(() => {
    if (child.exitCode === null && child.signalCode === null) stop(pid);
  });
  return pid;
}

/** Blocks until a child has ended, because it may write to its folders until then. @param {number} pid */
function stop(pid) {
  process.kill(-pid, 'SIGTERM');
  const ended = () => fs.readFileSync(`/proc/${pid}/status`, 'utf8').includes('(zombie)');
  const idle = new Int32Array(new SharedArrayBuffer(4));
  for (const deadline = Date.now() + 30_000; !ended() && Date.now() < deadline;) Atomics.wait(idle, 0, 0, 20);
}

/** @param {string} program @param {string[]} args @param {Record<string, string>} env */
export function run(program, args, env = {}, { quiet = false } = {}) {
  const stdio = quiet ? 'pipe' : undefined;
  return execFileSync(program, args, { cwd: checkout, env: { ...process.env, ...env }, encoding: 'utf8', maxBuffer: Infinity, stdio });
}

/** A Podman of the benchmark's own. @returns {Record<string, string>} The variables that select it. */
export function startEngine() {
  const folder = temporaryFolder();
  const exported = run('tests/test-engine', ['start', folder]).trim().split(' ').slice(1);
  atExit(() => run('tests/test-engine', ['stop', folder]));
  return Object.fromEntries(exported.map((pair) => pair.split('=')));
}

/** @returns {Promise<number>} */
export function freePort() {
  return new Promise((resolve) => {
    const server = net.createServer().listen(0, '127.0.0.1', () => {
      const { port } = /** @type {net.AddressInfo} */ (server.address());
      server.close(() => resolve(port));
    });
  });
}

/**
 * Waits until `check` gives something truthy, and returns that. Throwing counts as not yet.
 * @template T @param {string} what @param {() => Promise<T>} check @returns {Promise<NonNullable<T>>}
 */
export async function until(what, check, seconds = 60) {
  for (const deadline = Date.now() + seconds * 1000; Date.now() < deadline; await sleep(20)) {
    const value = await check().catch(() => undefined);
    if (value) return value;
  }
  throw new Error(`Gave up waiting until ${what}.`);
}

/** A process's resident memory in megabytes: now, or at its peak. @param {number} pid */
export function megabytes(pid, { peak = false } = {}) {
  const status = fs.readFileSync(`/proc/${pid}/status`, 'utf8');
  return Number((peak ? /VmHWM:\s*(\d+)/ : /VmRSS:\s*(\d+)/).exec(status)?.[1]) * 1024 / 1e6;
}

/** Makes a process's present memory its peak. @param {number} pid */
export function forgetPeak(pid) {
  fs.writeFileSync(`/proc/${pid}/clear_refs`, '5');
}
