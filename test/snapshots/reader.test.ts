import * as fs from 'node:fs';
import { join } from 'node:path';
import { Readable, Writable } from 'node:stream';
import { crc32 as zlibCrc } from 'node:zlib';
import { sequence } from '@warpsmith/conformance';
import { CuckooHash } from '@warpsmith/cuckoo';
import { BloomFilter } from '@warpsmith/flathash';
import { Graph } from '@warpsmith/graph';
import { ArgumentError, SlabHash, SnapshotError } from '@warpsmith/slabhash';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { crc32 } from '../../packages/runtime/src/snapshot/crc.js';
import { scratchFolder } from '../docs/page.js';
import { forge, onePair, pairsHeader } from './forge.js';

const good = onePair({});
const load = (source, options = {}, Class: any = SlabHash) =>
  Class.load(source, { device: 'cpu', ...options });
const valueOf7 = async (source, options = {}) => {
  using map = await load(source, options);
  return (await map.find([7])).values[0];
};
async function expectRefusal(loading, cause = /./) {
  await expect(loading).rejects.toThrow(cause);
  await expect(loading).rejects.toBeInstanceOf(SnapshotError);
}

describe('sources and destinations', () => {
  test('bytes, a Blob, and streams in pieces of any size', async () => {
    const pieces = [...good].map((byte) => Uint8Array.of(byte));
    const blob = new Blob([good]);
    for (const source of [
      good,
      Uint8Array.from(good).buffer,
      blob,
      blob.stream(),
      Readable.from(pieces),
    ])
      expect(await valueOf7(source)).toBe(8);
  });

  test('files and streams get the same bytes, and a large stream comes back', async () => {
    using map = await load(good);
    await map.insert(sequence(400_000, 10), sequence(400_000));
    const bytes = Buffer.from(await map.save());
    const [path, web, node] = [join(scratchFolder(), 'a b.wsnap'), [], []];
    await map.save(path);
    await map.save(new WritableStream({ write: (piece) => void web.push(piece) }));
    await map.save(new Writable({ write: (piece, _, done) => (node.push(piece), done()) }));
    for (const got of [fs.readFileSync(path), Buffer.concat(web), Buffer.concat(node)])
      expect(got.equals(bytes)).toBe(true);
    using loaded = await load(fs.createReadStream(path));
    expect([await loaded.size(), ...(await loaded.find([400_009])).values]).toEqual([
      400_001, 399_999,
    ]);
  });

  test('a file is replaced whole, through its link and with its mode', async () => {
    const folder = scratchFolder();
    const [file, link] = [join(folder, 'file'), join(folder, 'link')];
    fs.writeFileSync(file, 'old', { mode: 0o600 });
    fs.symlinkSync(file, link);
    const earlier = fs.openSync(file, 'r');
    using map = await load(good);
    await map.save(link);
    expect(fs.readFileSync(earlier, 'utf8')).toBe('old');
    fs.closeSync(earlier);
    map.dispose();
    await expect(map.save(file)).rejects.toThrow(/disposed/);
    expect([await valueOf7(file), fs.statSync(file).mode & 0o777]).toEqual([8, 0o600]);
    expect(fs.readdirSync(folder)).toEqual(['file', 'link']);
  });

  test('wrong ones, and a failing stream, are errors', async () => {
    using map = await load(good);
    await expect(load(42)).rejects.toThrow(ArgumentError);
    await expect(load(Readable.from(['text']))).rejects.toThrow(/must give bytes/);
    await expect(load(good, { seeed: 1 })).rejects.toThrow(/seed/);
    await expect(map.save(42)).rejects.toThrow(ArgumentError);
    await expect(map.save(scratchFolder())).rejects.toThrow(/not a regular file/);
    await expect(
      map.save(new Writable({ write: (_, __, done) => done(new Error('full')) })),
    ).rejects.toThrow('full');
  });
});

describe('refusals', () => {
  test('every truncation, and every changed bit', async () => {
    for (let at = 0; at < good.length; at++) {
      await expectRefusal(load(good.subarray(0, at)), /truncated/);
      await expectRefusal(load(Readable.from([good.subarray(0, at)])), /truncated/);
      for (let bit = 0; bit < 8; bit++)
        await expectRefusal(load(good.map((byte, i) => (i === at ? byte ^ (1 << bit) : byte))));
    }
  });

  test.for([
    [Buffer.from('key,value'), /not a Warpsmith snapshot/],
    [forge(pairsHeader(), [], 2), /version 2.*Upgrade/],
    [Buffer.concat([good, good]), /more follows/],
    [onePair({}, 'BTree'), /BTree.*not a SlabHash/],
    [onePair({ key: 'u64' }), /keys: u64/],
    [onePair({ maxLoad: -1 }), /maxLoad/],
    [onePair({ device: 'cuda' }), /device/],
    [forge(pairsHeader({}, 2 ** 50)), /memoryLimit/],
    [forge(pairsHeader({}, 2 ** 28)), /truncated: it has/],
    [onePair({ bucketCount: 2 ** 27 }), /memoryLimit/],
    [forge('{"structure"'), /header/],
  ])('case %#', ([bytes, cause]) => expectRefusal(load(bytes), cause));

  test('a spec alone cannot take more than the limit', async () => {
    const empty = (structure, spec, ...names) =>
      forge({ structure, spec, columns: names.map((name) => ({ name, type: 'u32', length: 0 })) });
    const small = { memoryLimit: 2 ** 20 };
    const before = process.resourceUsage().maxRSS;
    await expectRefusal(
      load(empty('BloomFilter', { capacity: 2 ** 32 }, 'bits'), small, BloomFilter),
      /memoryLimit/,
    );
    await expectRefusal(
      load(empty('BloomFilter', { capacity: 9 }, 'bits'), {}, BloomFilter),
      /words/,
    );
    await expectRefusal(
      load(empty('Graph', { vertexCount: 2 ** 28 }, 'sources', 'targets', 'weights'), small, Graph),
      /memoryLimit/,
    );
    await expectRefusal(
      load(onePair({ bucketCount: 2 ** 24 }, 'CuckooHash'), small, CuckooHash),
      /memoryLimit/,
    );
    await expectRefusal(load(Readable.from([forge(pairsHeader({}, 2 ** 28))])), /truncated/);
    for (const growBuckets of [true, false]) {
      using map = await load(onePair({ capacity: 2 ** 32, growBuckets }), small);
      expect((await map.stats()).bytes).toBeLessThan(2 ** 20);
    }
    expect(process.resourceUsage().maxRSS - before).toBeLessThan(100_000);
  });

  test('any header under a right checksum is loaded or refused', () => {
    const field = fc.constantFrom(
      'seed',
      'maxLoad',
      'bucketCount',
      'capacity',
      'maxBytes',
      'key',
      'growBuckets',
      '__proto__',
    );
    const wild = fc.oneof(fc.jsonValue(), fc.maxSafeNat(), fc.nat(9));
    const header = fc.oneof(
      wild,
      fc.dictionary(field, wild, { maxKeys: 2 }).map((spec) => pairsHeader(spec)),
      wild.map((length) => pairsHeader({}, length)),
      fc
        .tuple(fc.constantFrom('structure', 'spec', 'columns'), wild)
        .map(([name, value]) => ({ ...pairsHeader(), [name]: value })),
    );
    return fc.assert(
      fc.asyncProperty(header, async (fields) => {
        const bytes = forge(JSON.stringify(fields), [Uint32Array.of(7), Uint32Array.of(8)]);
        await valueOf7(bytes, { memoryLimit: 2 ** 24 }).then(
          (value) => expect(value).toBe(8),
          (error) => expect(error, error.message).toBeInstanceOf(SnapshotError),
        );
      }),
      { numRuns: 2000, seed: 1 },
    );
  });
});

describe('options', () => {
  test('the spec is kept, the caller’s options win, and types must match', async () => {
    const bytes = onePair({ bucketCount: 64 });
    using kept = await load(bytes, { key: 'u32' });
    using changed = await load(bytes, { bucketCount: 128 });
    expect([(await kept.stats()).buckets, (await changed.stats()).buckets]).toEqual([64, 128]);
    await expectRefusal(load(bytes, { key: 'u64' }), /key is "u32", not "u64"/);
  });

  test('a file’s hash function is never compiled', async () => {
    using map = await load(onePair({ hash: '(key) => not code at all' }));
    expect(Buffer.from(await map.save()).includes('"hash":"murmur3"')).toBe(true);
  });

  test('a maxBytes that is too small here gives way, unless the caller set it', async () => {
    const bytes = forge(pairsHeader({ maxBytes: 4096 }, 5000), [sequence(5000), sequence(5000, 1)]);
    expect(await valueOf7(bytes)).toBe(8);
    await expect(load(bytes, { maxBytes: 4096 })).rejects.toThrow(/maxBytes is 4096/);
  });
});

test('the browser’s checksum is zlib’s', () => {
  fc.assert(
    fc.property(
      fc.uint8Array(),
      fc.uint8Array(),
      (a, b) => crc32(b, crc32(a, 0)) === zlibCrc(Buffer.concat([a, b])),
    ),
  );
});
