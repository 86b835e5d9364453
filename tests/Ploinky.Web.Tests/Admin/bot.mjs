// A cli as people write one: with Node's readline, which prints a prompt and echoes what it reads.
import { appendFileSync, readFileSync } from 'node:fs';
import { createInterface } from 'node:readline';

const lines = createInterface({ input: process.stdin, output: process.stdout, prompt: 'bot> ' });
console.log('Hello! Ask me **anything**.');
lines.prompt();
for await (const line of lines) {
  appendFileSync('heard.txt', `${line}\n`);
  if (line === 'bye') {
    process.exit(3);
  } else if (line === 'begin') {
    process.stdout.write('The first half');
    process.once('SIGUSR2', () => console.log(', and the second.'));
    appendFileSync('bot.pid', `${process.pid}`);
    continue;
  } else if (line === 'flood') {
    console.log(`${'many words\n'.repeat(100_000)}That was all.`);
  } else if (line.startsWith('{')) {
    const { text, attachments: [file] } = JSON.parse(line);
    console.log(`For "${text}", the file says: ${readFileSync(file.localPath, 'utf8')}`);
  } else {
    console.log(`\x1b[1mYou said:\x1b[0m ${line}`);
  }

  lines.prompt();
}
