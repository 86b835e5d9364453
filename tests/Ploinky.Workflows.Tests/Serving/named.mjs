// A stdio server whose tools answer with their own names and their arguments:  node named.mjs SERVER TOOL...
import { legacyPeer } from '../../Ploinky.Router.Tests/Servers/eras.mjs';
import { says, tool, tools } from '../../Ploinky.Router.Tests/Servers/offer.mjs';
import { serveStdio } from '../../Ploinky.Router.Tests/Servers/transports.mjs';

const [server, ...names] = process.argv.slice(2);
tools.clear();
names.forEach((name) => tool(name, (args) => says(`${server}.${name} ${Object.values(args)}`)));
serveStdio(legacyPeer);
