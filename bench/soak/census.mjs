// What Ploinky holds of the machine.
import fs from 'node:fs';
import { megabytes, run } from '../lib/processes.mjs';

/** @template T @param {() => T} read @returns {T[]} Nothing if the process has gone meanwhile. */
function unlessGone(read) {
  try {
    return [read()];
  } catch {
    return [];
  }
}

/** @param {number} pid @returns {number[]} */
export function descendants(pid) {
  return unlessGone(() => fs.readdirSync(`/proc/${pid}/task`)).flat()
    .flatMap((thread) => unlessGone(() => fs.readFileSync(`/proc/${pid}/task/${thread}/children`, 'utf8')))
    .flatMap((list) => list.split(' ').filter(Boolean).map(Number))
    .flatMap((child) => [child, ...descendants(child)]);
}

/** @param {number} pid */
export const commandOf = (pid) => unlessGone(() => fs.readFileSync(`/proc/${pid}/cmdline`, 'utf8')).join();

/** Those that run in a folder. They are counted so that one which has lost its parent is seen too. @param {string} folder */
const processesIn = (folder) => fs.readdirSync('/proc').filter((name) => /^\d+$/.test(name))
  .filter((pid) => unlessGone(() => fs.readlinkSync(`/proc/${pid}/cwd`)).some((cwd) => cwd.startsWith(folder))).length;

/** Assemblies stay open from their first use, and are left out. @param {number} pid */
const handlesOf = (pid) => fs.readdirSync(`/proc/${pid}/fd`)
  .flatMap((fd) => unlessGone(() => fs.readlinkSync(`/proc/${pid}/fd/${fd}`))).filter((target) => !/\.(dll|pdb)$/.test(target)).length;

/**
 * @param {Record<string, number>} services @param {string} workspace @param {Record<string, string>} engine
 * @returns {Record<string, number>}
 */
export function census(services, workspace, engine) {
  const lines = (/** @type {string[]} */ ...args) => run('podman', args, engine).split('\n').filter(Boolean);
  const inside = lines('ps', '--quiet').flatMap((id) => lines('inspect', '--format', '{{.State.Pid}}', id)).map(Number);
  return {
    ...Object.fromEntries(Object.entries(services).flatMap(([name, pid]) =>
      [[`MB of ${name}`, Math.round(megabytes(pid))], [`handles of ${name}`, handlesOf(pid)]])),
    'handles in containers': inside.reduce((sum, pid) => sum + handlesOf(pid), 0),
    'processes on the host': processesIn(workspace),
    'processes in containers': inside.flatMap(descendants).length,
    containers: lines('ps', '--all', '--quiet').length,
  };
}
