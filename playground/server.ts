/** Serves the page, and runs the generator for it. */
import { createHash } from 'node:crypto';
import { mkdirSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import type { IncomingMessage } from 'node:http';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { structures as trees } from '@warpsmith/btree/spec';
import { generate, type Spec } from '@warpsmith/codegen';
import { structures as cuckoos } from '@warpsmith/cuckoo/spec';
import { structures as flats } from '@warpsmith/flathash/spec';
import { structures as logs } from '@warpsmith/lsm/spec';
import { structures as slabs } from '@warpsmith/slabhash/spec';
import { createServer, type ViteDevServer } from 'vite';
import { root, tools } from '../scripts/paths.js';
import type { Generated, Structures } from './protocol.js';

const MAPS = ['slabhash', 'cuckoo', 'flathash', 'perfecthash', 'btree', 'lsm'];
const MOST_SPEC_BYTES = 2 ** 16;

const structures: Structures = Object.fromEntries(
  [...slabs, ...cuckoos, ...flats, ...trees, ...logs]
    .filter(({ name }) => MAPS.includes(name))
    .map(({ name, parameters }) => [name, parameters]),
);

async function generateFor(request: IncomingMessage, folder: string): Promise<Generated> {
  // Another site's page cannot send this type without asking first, and is then refused.
  const { 'content-type': type, 'content-length': length } = request.headers;
  if (type !== 'application/json' || !(Number(length) <= MOST_SPEC_BYTES)) {
    throw new Error(`A spec is JSON, of at most ${MOST_SPEC_BYTES} bytes.`);
  }
  const spec = (await json(request)) as Spec;
  const out = join(folder, createHash('sha256').update(JSON.stringify(spec)).digest('hex'));
  const { files } = await generate(spec, { out });
  const sources = files
    .filter((path) => /^(cuda|wgsl|cpu)\//.test(path))
    .map((path) => [path, readFileSync(join(out, path), 'utf8')]);
  return {
    entry: join('/@fs', out, 'index.mjs'),
    sources: Object.fromEntries(sources) as Generated['sources'],
  };
}

/** On this machine only. If the port is taken, it tries the next. */
export async function startPlayground(port: number): Promise<ViteDevServer> {
  mkdirSync(tools, { recursive: true });
  // Inside the checkout, so that the generated modules find the packages.
  const folder = mkdtempSync(join(tools, 'playground-'));
  const server = await createServer({
    configFile: false,
    root: join(root, 'playground'),
    cacheDir: join(tools, 'vite'),
    logLevel: 'warn',
    server: { host: '127.0.0.1', port, watch: null },
    plugins: [
      {
        name: 'warpsmith-generator',
        closeBundle: () => rmSync(folder, { recursive: true, force: true }),
        configureServer({ middlewares }) {
          middlewares.use('/api/structures', (_, response) =>
            response.end(JSON.stringify(structures)),
          );
          middlewares.use('/api/generate', (request, response) => {
            generateFor(request, folder).then(
              (generated) => response.end(JSON.stringify(generated)),
              (error: Error) =>
                response
                  .writeHead(400, { 'content-type': 'text/plain; charset=utf-8' })
                  .end(error.message),
            );
          });
        },
      },
    ],
  });
  return server.listen();
}
