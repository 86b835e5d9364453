// Memory during a large upload, and a download against nginx. Both go through the Router. It needs curl, nginx and 6 GiB of disk.
import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { alternate, target } from './lib/measure.mjs';
import { startInstalled, Workspace } from './lib/ploinky.mjs';
import { forgetPeak, freePort, megabytes, run, startProcess, temporaryFolder, until } from './lib/processes.mjs';

const MiB = 2 ** 20;
const GiB = 2 ** 30;

const workspace = new Workspace();
const { url, pid } = await startInstalled(workspace);
const scratch = temporaryFolder();

/** Uploads a file that starts with random bytes and has a hole for the rest. @param {number} size */
function upload(size) {
  const file = path.join(scratch, 'upload');
  fs.writeFileSync(file, randomBytes(MiB));
  fs.truncateSync(file, size);
  const blob = JSON.parse(run('curl', ['--silent', '--fail-with-body', '--request', 'POST', '--upload-file', file, `${url}/blobs`]));
  assert.equal(blob.size, size);
  return blob;
}

// The first upload loads and compiles code, which is no cost of a large one.
upload(MiB);
forgetPeak(pid);
const [before, started] = [megabytes(pid), performance.now()];
const large = upload(5 * GiB);
console.log(`\nA 5 GiB upload at ${Math.round(5 * GiB / 1000 / (performance.now() - started))} MB/s`);
target('MB of growth during the upload', megabytes(pid, { peak: true }) - before, { atMost: 50 });
run('curl', ['--silent', '--fail', '--request', 'DELETE', large.downloadUrl]);

/** One nginx with one worker, for the Router or for the blob store. @param {string} name @param {string} location */
async function nginx(name, location) {
  const port = await freePort();
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((kind) => `${kind}_temp_path ${scratch}/${kind};`);
  fs.writeFileSync(`${scratch}/${name}.conf`, `
    ${process.getuid?.() === 0 ? 'user root;' : ''} daemon off; pid ${scratch}/${name}.pid; events {}
    http { access_log off; sendfile on; ${temporary.join(' ')} server { listen 127.0.0.1:${port}; location / { ${location} } } }`);
  startProcess('nginx', ['-e', 'stderr', '-c', `${scratch}/${name}.conf`], { PATH: `${process.env.PATH}:/usr/sbin` });
  await until('nginx answers', () => fetch(`http://127.0.0.1:${port}/${blob.id}.json`));
  return `http://127.0.0.1:${port}`;
}

/** Megabytes a second. @param {string} from */
function download(from) {
  const report = run('curl', ['--silent', '--fail', '--output', '/dev/null', '--write-out', '%{size_download} %{time_total}', from]);
  const [size, time] = report.split(' ').map(Number);
  assert.equal(size, GiB);
  return size / 1e6 / time;
}

const blob = upload(GiB);
const origin = await nginx('origin', `root ${workspace.root}/shared;`);
const usual = await nginx('usual', `proxy_pass ${origin};`);
const tuned = await nginx('tuned', `proxy_pass ${origin}; proxy_buffering off; proxy_buffer_size 64k; proxy_busy_buffers_size 64k;
  proxy_buffers 4 64k;`);
const rates = await alternate('A 1 GiB download', 'MB/s', {
  nginx: () => download(`${usual}/${blob.id}`),
  'nginx, unbuffered in 64 KiB reads': () => download(`${tuned}/${blob.id}`),
  ploinky: () => download(blob.downloadUrl),
});
target('a download, against nginx', rates.ploinky / rates.nginx, { atLeast: 0.9 });
target('a download, against the unbuffered nginx', rates.ploinky / rates['nginx, unbuffered in 64 KiB reads'], { atLeast: 0.9 });
