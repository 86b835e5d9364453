// The official MCP client, given nothing but a URL. It finds the provider, registers, logs in as alice and calls a tool.
import { UnauthorizedError } from '@modelcontextprotocol/sdk/client/auth.js';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StreamableHTTPClientTransport } from '@modelcontextprotocol/sdk/client/streamableHttp.js';

const redirectUrl = 'http://127.0.0.1/back';
const kept = {};
const authProvider = {
  redirectUrl,
  clientMetadata: { redirect_uris: [redirectUrl], token_endpoint_auth_method: 'none' },
  clientInformation: () => kept.client,
  saveClientInformation: (client) => void (kept.client = client),
  tokens: () => kept.tokens,
  saveTokens: (tokens) => void (kept.tokens = tokens),
  codeVerifier: () => kept.verifier,
  saveCodeVerifier: (verifier) => void (kept.verifier = verifier),
  async redirectToAuthorization(url) {
    for (const cookies = []; !url.href.startsWith(redirectUrl);) {
      const response = await fetch(url, { redirect: 'manual', headers: { 'x-user': 'alice', cookie: cookies.join('; ') } });
      if (!response.headers.has('location')) throw new Error(await response.text());
      cookies.unshift(...response.headers.getSetCookie().map((cookie) => cookie.split(';')[0]));
      url = new URL(response.headers.get('location'), url);
    }
    kept.code = url.searchParams.get('code');
  },
};

const open = () => new StreamableHTTPClientTransport(new URL(process.argv[2]), { authProvider });
const first = open();
await new Client({ name: 'test', version: '1' }).connect(first).catch((error) => {
  if (!(error instanceof UnauthorizedError)) throw error;
});
await first.finishAuth(kept.code);

const client = new Client({ name: 'test', version: '1' });
await client.connect(open());
console.log((await client.callTool({ name: 'echo', arguments: { message: 'logged in' } })).content[0].text);
await client.close();
