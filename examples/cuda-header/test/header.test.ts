import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { generate } from '@warpsmith/codegen';
import { findNvcc, whyNoSerialOrder } from '@warpsmith/conformance';
import { harness } from '@warpsmith/cuda-harness';
import { openDevice } from '@warpsmith/runtime';
import { compileCudaModule } from '@warpsmith/runtime/node';
import { backendOf } from '@warpsmith/runtime/structure';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';

const folder = mkdtempSync(join(tmpdir(), 'warpsmith-header-'));
const header = (name) => join(folder, name, 'cuda/slabhash.cuh');
const nvcc = findNvcc();

beforeAll(async () => {
  const specs = { map: { key: 'u64', value: 'u32' }, set: { key: 'i32', value: 'none' } };
  for (const [name, types] of Object.entries(specs)) {
    await generate(
      { structure: 'slabhash', ...types, targets: ['cuda'] },
      { out: join(folder, name) },
    );
  }
});
afterAll(() => rmSync(folder, { recursive: true }));

test.runIf(nvcc)('the example links with another file that includes two headers', () => {
  const other = join(folder, 'other.cu');
  writeFileSync(
    other,
    `#include "${header('map')}"
    #include "${header('set')}"
    typedef long u64;
    void use(const int* keys, bool* found) {
      warpsmith::slabhash_i32_none::Table set(10);
      set.insert(keys, 10);
      set.erase(keys, 5);
      set.flush();
      set.contains(keys, found, 10);
    }`,
  );
  const program = join(folder, 'squares');
  const example = fileURLToPath(new URL('../main.cu', import.meta.url));
  const flags = ['-std=c++17', '-Werror', 'all-warnings', '-Xcompiler', '-Wall,-Wextra,-Werror'];
  const paths = ['-I', join(folder, 'map/cuda'), '-L', join(nvcc.home, 'lib')];
  execFileSync(nvcc.path, [...flags, ...paths, example, other, '-o', program], { env: nvcc.env });

  const { status, stdout, stderr } = spawnSync(program, { encoding: 'utf8' });
  if (status === 0) expect(stdout).toBe('50000 entries; 144 -> 12, 9999600004 -> 99998\n');
  else expect(`${status} ${stderr}`).toMatch(/^2 warpsmith: .*(driver|device)/);
});

test.runIf(nvcc)('the real NVRTC compiles the header', async () => {
  const source = `${readFileSync(header('set'))}
    namespace set = warpsmith::slabhash_i32_none;
    extern "C" __global__ void add(set::View view) { view.insert(set::this_tile(), -1); }`;
  vi.stubEnv('CUDA_HOME', nvcc.home);
  expect((await compileCudaModule(source, 75)).log).toBe('');
});

describe.for([1, 8, 32])(
  'the view, from a user’s kernel on the harness, with %i lanes',
  (lanes) => {
    const [FIND, INSERT, ERASE] = [0, 1, 2];
    const FULL = 2;
    const SLOTS = 10;

    const userKernel = (size) => `
    extern "C" __global__ void ws_tiles${size}(unsigned count, unsigned* slabs, unsigned* bitmap,
        unsigned* counters, unsigned* items, unsigned pool) {
      namespace map = warpsmith::slabhash_u64_u32;
      const map::View table{slabs, bitmap, counters, 2, pool, 7};
      const auto tile = map::this_tile<${size}>();
      const unsigned index = blockIdx.x * blockDim.x + threadIdx.x;
      unsigned* const item = items + 4 * (index < count ? index : 0);
      const unsigned op = index < count ? item[0] : 3;
      const map::Key key = map::Key(item[1]) << 32;
      map::Value value = op == 1 ? item[2] : 0;
      const bool found = table.find(tile, key, value, op == 0);
      const map::Inserted inserted = table.insert(tile, key, value, op == 1);
      const bool erased = table.erase(tile, key, op == 2);
      if (op == 0) item[2] = value;
      if (op < 3) item[3] = op == 0 ? found : op == 1 ? unsigned(inserted) : erased;
    }`;

    async function openTable(pool) {
      const { driver, nvrtc } = harness();
      const backend = backendOf(await openDevice('cuda', { driver, nvrtc }));
      const signature = {
        buffers: ['slabs', 'bitmap', 'counters', 'items'].map((name) => ({
          name,
          access: 'write',
        })),
        scalars: [{ name: 'pool', type: 'u32' }],
        groupSize: 64,
        itemsPerGroup: 64,
        cooperative: false,
      };
      const program = await backend.load({
        target: 'cuda',
        id: 'user',
        source: `#define WARPSMITH_DEVICE_ONLY\n${readFileSync(header('map'))}${[1, 8, 32].map(userKernel).join('')}`,
        kernels: { tiles1: signature, tiles8: signature, tiles32: signature },
      });
      const sizes = [(2 + pool) * 128, Math.ceil(pool / 32) * 4, 24];
      const memory = await Promise.all(sizes.map((bytes) => backend.allocate(bytes)));
      return async (requests) => {
        const items = await backend.allocate(requests.length * 16);
        await backend.writeWords(
          items,
          0,
          requests.flatMap(({ op, key, value = 0 }) => [op, key, value, 9]),
        );
        await program.launch(`tiles${lanes}`, requests.length, [...memory, items], [pool], false);
        const words = await backend.readWords(items, 0, requests.length * 4);
        return requests.map((request, i) => ({
          ...request,
          value: words[4 * i + 2],
          outcome: words[4 * i + 3],
        }));
      };
    }

    test('each key sees a serial order of racing finds, inserts and erases', async () => {
      for (let seed = 1; seed <= 5; seed++) {
        harness().reset({ seed });
        const run = await openTable(40);
        const keys = [0, 1, 2, 3, 4, 5, 0xffffffff];
        const raced = await run(
          Array.from({ length: 301 }, (_, i) => ({
            op: [FIND, INSERT, ERASE][(i * seed + (i >> 3)) % 3],
            key: keys[i % 7],
            value: i + 1,
          })),
        );
        for (const last of await run(keys.map((key) => ({ op: FIND, key })))) {
          const history = raced
            .filter(({ key }) => key === last.key)
            .map(({ op, value, outcome }) => ({
              op: ['find', 'insert', 'erase'][op],
              value,
              found: outcome === 1,
            }));
          expect(
            whyNoSerialOrder(undefined, history, last.outcome ? last.value : undefined),
          ).toBeUndefined();
        }
      }
    });

    test('a full pool refuses inserts only when it is full, and loses nothing', async () => {
      harness().reset({ seed: lanes });
      const run = await openTable(3);
      const inserted = await run(
        Array.from({ length: 200 }, (_, key) => ({ op: INSERT, key, value: key + 1 })),
      );
      const stored = inserted.filter(({ outcome }) => outcome !== FULL);
      expect(stored).toHaveLength((2 + 3) * SLOTS);
      const found = (await run(inserted.map(({ key }) => ({ op: FIND, key })))).filter(
        ({ outcome }) => outcome,
      );
      expect(found.map(({ key, value }) => [key, value])).toEqual(
        stored.map(({ key }) => [key, key + 1]),
      );
    });
  },
);
