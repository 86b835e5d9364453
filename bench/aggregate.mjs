// A call on /mcp among 200 stdio servers with 5,000 tools, and the same call with one server.
import { race, target } from './lib/measure.mjs';
import { startInstalled, withServers } from './lib/ploinky.mjs';

/** It calls the last tool of the last server. @param {number} count */
async function contender(count) {
  const { url, pid } = await startInstalled(withServers(count));
  return { pid, flags: { url: `${url}/mcp`, tool: `echo${count - 1}_24` } };
}

const { one, many } = await race('An echo on /mcp, 16 clients', { one: await contender(1), many: await contender(200) });
target('a call among 200 workloads, against one', many.rate / one.rate, { atLeast: 0.9 });
