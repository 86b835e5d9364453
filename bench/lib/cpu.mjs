// Where the processors' time goes, from /proc.
import fs from 'node:fs';

const TICK_MICROSECONDS = 10_000;

/** The fields of a process's stat after its name. @param {string | number} pid */
const stat = (pid) => fs.readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ').map(Number);

/** @param {number} pid @returns {Record<string, number>} */
function ticks(pid) {
  const [own, bench] = [stat(pid), stat('self')];
  const [user, nice, system, idle, waiting, ...interrupts] = fs.readFileSync('/proc/stat', 'utf8').split(/\s+/).slice(1, 8).map(Number);
  const [gateway, clients] = [own[11] + own[12], bench[13] + bench[14]];
  return {
    'its code': own[11],
    'its system calls': own[12],
    clients,
    'servers and the rest': user + nice + system + interrupts[0] + interrupts[1] - gateway - clients,
    idle: idle + waiting,
  };
}

/**
 * Starts counting. The function returned gives the microseconds spent since, for each of some calls. The clients are those of this
 * process's children that have ended.
 * @param {number} pid The gateway's.
 */
export function meter(pid) {
  const before = ticks(pid);
  return (/** @type {number} */ calls) =>
    Object.fromEntries(Object.entries(ticks(pid)).map(([part, now]) => [part, (now - before[part]) * TICK_MICROSECONDS / calls]));
}
