// Drives the built command in one workspace, as a user would.
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';

const program = join(import.meta.dirname, '../../../artifacts/bin/Ploinky.Cli/debug/Ploinky.Cli.dll');

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  server.close();
  return port;
}

export async function ploinkyIn(root, settings = {}) {
  const port = await freePort();
  const own = { HOME: join(root, 'home'), PLOINKY_PORT: port, PLOINKY_RUNTIME: 'process', DOCKER_HOST: 'unix:///srv/no-engine.sock' };
  const env = { PATH: process.env.PATH, DOTNET_ROOT: process.env.DOTNET_ROOT, ...own, ...settings };
  mkdirSync(root, { recursive: true });
  const admin = () => readFileSync(join(root, '.ploinky/state/admin.token'), 'utf8').trim();
  return {
    admin,
    write(path, content) {
      mkdirSync(dirname(join(root, path)), { recursive: true });
      writeFileSync(join(root, path), typeof content === 'string' ? content : `${JSON.stringify(content, null, 2)}\n`);
    },
    async run(line, input = '') {
      const running = promisify(execFile)('dotnet', [program, ...line.split(' ')], { cwd: root, env });
      running.child.stdin.end(input);
      return (await running).stdout.trim();
    },
    /** A request such as "GET /tasks", by the admin unless it has a token. */
    async send(request, { body, token = admin(), headers } = {}) {
      const [method, path] = request.split(' ');
      const response = await fetch(`http://127.0.0.1:${port}${path}`, {
        method,
        headers: { Authorization: `Bearer ${token}`, 'Content-Type': 'application/json', ...headers },
        body: typeof body === 'string' ? body : JSON.stringify(body),
      });
      return { status: response.status, answer: unwrap(await response.text()) };
    },
  };
}

/** Tools answer with JSON inside a string, at any depth. */
function unwrap(value) {
  if (typeof value === 'string') {
    try {
      return /^[[{]/.test(value) ? unwrap(JSON.parse(value)) : value;
    } catch {
      return value;
    }
  }
  if (Array.isArray(value)) return value.map(unwrap);
  return value && typeof value === 'object' ? Object.fromEntries(Object.entries(value).map(([key, one]) => [key, unwrap(one)])) : value;
}
