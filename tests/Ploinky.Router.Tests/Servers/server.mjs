// An MCP server of one era alone, written without an SDK so that it can be strict, and can misbehave on request.
//   node server.mjs legacy|modern stdio|http|sse [HABIT...]
// Habits: paged (lists come in pages whose last cursor repeats), brittle (exits on a request before initialize),
// mute (ignores such a request), oauth (wants access tokens), batching (sends every message in a batch), busy (ends a session's stream
// at once, and asks not to be called again soon). HTTP listens on loopback at MCP_PORT, below the path in BASE.
import './conformance.mjs';
import { legacyPeer, modernPeer } from './eras.mjs';
import { habits } from './offer.mjs';
import './probes.mjs';
import { serveHttp, serveStdio } from './transports.mjs';

const [era, transport, ...given] = process.argv.slice(2);
given.forEach((habit) => habits.add(habit));
const newPeer = era === 'modern' ? modernPeer : legacyPeer;
if (transport === 'stdio') serveStdio(newPeer);
else serveHttp(newPeer, era);
