import { Command, InvalidArgumentError } from 'commander';
import { startPlayground } from './server.js';

function portOf(text: string): number {
  if (/^\d+$/.test(text) && Number(text) < 65536) return Number(text);
  throw new InvalidArgumentError('A port is a number up to 65535.');
}

const { port } = new Command('npm run playground --')
  .description('Serves a page on which to change a spec, read its kernels and run them.')
  .option('--port <number>', 'on 127.0.0.1', portOf, 5173)
  .parse()
  .opts<{ port: number }>();
const server = await startPlayground(port);
console.log(`The playground is at ${server.resolvedUrls?.local[0]}`);
process.once('SIGINT', () => void server.close());
