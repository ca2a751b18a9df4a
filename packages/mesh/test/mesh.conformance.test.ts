import {
  describeDevices,
  exhaustive,
  expectRejection,
  fastest,
  scramble,
  sequence,
  thoroughAnd,
} from '@warpsmith/conformance';
import {
  ArgumentError,
  DisposedError,
  VoxelHash,
  externalFaces,
  findDuplicates,
  groupByBranch,
} from '@warpsmith/mesh';
import { expect, test } from 'vitest';
import { cubeMesh } from '../../../bench/suites/apps/inputs.js';
import { AS_GIVEN, FNV, MORTON, XOR, load } from '../dist/generated/launchers/index.mjs';

const METHODS = [
  ...['hashFight', 'sort'].flatMap((method) =>
    ['fnv', 'morton', 'xor'].map((hash) => ({ method, hash })),
  ),
  { method: 'sortById' },
];

const rowsOf = (flat, width) =>
  Array.from({ length: flat.length / width }, (_, i) => [
    ...flat.slice(i * width, (i + 1) * width),
  ]);
const ascending = (row) => row.toSorted((a, b) => a - b);

function tally(keys) {
  const counts = new Map();
  for (const key of keys) counts.set(key, (counts.get(key) ?? 0) + 1);
  return counts;
}

function loneFaces(cells) {
  const faces = rowsOf(cells, 4).flatMap(([a, b, c, d]) => [
    [a, b, d],
    [b, c, d],
    [c, a, d],
    [a, c, b],
  ]);
  const counts = tally(faces.map((face) => ascending(face).join()));
  return faces.filter((face) => counts.get(ascending(face).join()) === 1).flat();
}

describeDevices((target, device) => {
  const side = target.slow ? 3 : 12;
  const methods = target.defaultLimits && !exhaustive ? [METHODS[0], METHODS[5]] : METHODS;

  test.for(methods)('external faces by %j', async (method) => {
    const grid = cubeMesh(side, false);
    const options = { ...method, device: device() };
    if (method.hash === 'morton' && method.method === 'sort') {
      options.points = Float32Array.from(
        sequence(3 * (side + 1) ** 3),
        (i) => (scramble(i) % 99) - 50,
      );
    }
    expect((await externalFaces(grid, options)).length / 3).toBe(12 * side ** 2);
    // Three cells on one face, a flat cell, and the largest id.
    const cells = [
      ...grid,
      0xffffffff,
      9e8,
      0,
      7e8,
      0,
      9e8,
      0xffffffff,
      8e8,
      9e8,
      0,
      6e8,
      0xffffffff,
      5e8,
      5e8,
      1e8,
      2e8,
    ];
    expect([...(await externalFaces(cells, options))]).toEqual(loneFaces(cells));
    expect(await externalFaces([], options)).toEqual(new Uint32Array(0));
  });

  test.for(methods.map((method, i) => [method, 1 + ((i + 3) % 4), i % 2 === 0]))(
    'duplicates by %j, of width %d, unordered %s',
    async ([method, width, unordered]) => {
      const count = target.slow ? 700 : 20_000;
      // Every other tuple's XOR is 0, and a tenth are all the same.
      const tuples = Array.from({ length: count }, (_, i) =>
        Array.from({ length: width }, (_, j) =>
          i % 10 === 3 ? 0xffffffff : scramble(i % 2 ? 4 * i + j : i) % (i % 2 ? 9 : count),
        ),
      );
      const keys = tuples.map((tuple) => (unordered ? ascending(tuple) : tuple).join());
      const [counts, firsts] = [tally(keys), new Map(keys.map((key, i) => [key, i]).reverse())];
      const { first, repeated } = await findDuplicates(tuples.flat(), {
        ...method,
        width,
        unordered,
        device: device(),
      });
      expect([...first]).toEqual(keys.map((key) => firsts.get(key)));
      expect([...repeated]).toEqual(keys.map((key) => Number(counts.get(key) > 1)));
    },
  );

  test('the hashes are the paper’s', async () => {
    const { hashTuples, boundPoints, codePoints } = await load({ device: device() });
    const hashes = async (kind, codes = []) => {
      const out = new Uint32Array(2);
      await hashTuples(
        2,
        [0, 1, 2, 1, 2, 3],
        3,
        AS_GIVEN,
        [],
        false,
        kind,
        codes,
        codes.length,
        0,
        out,
      );
      return [...out];
    };
    expect(await hashes(FNV)).toEqual([1236334118, 581859883]);
    expect(await hashes(XOR)).toEqual([3, 0]);
    expect(await hashes(MORTON)).toEqual([0b100_010, 0b110_101]);
    const [points, bounds, codes] = [
      [-4, 0, 0, 4, 0, 0, -4, 1, 0, 0.001, 1, 9],
      new Uint32Array(6),
      new Uint32Array(4),
    ];
    await boundPoints(4, points, bounds);
    await codePoints(4, points, bounds, codes);
    expect([...codes]).toEqual([0, 0o1111111111, 0o2222222222, 0o7666666666]);
    expect(await hashes(MORTON, codes)).toEqual([0o3333333333, 0o3333333333 + 0o7666666666]);
  });

  test('voxels, their neighbours, and where two spheres meet', async () => {
    const voxelSize = Math.fround(0.1);
    const count = target.slow ? 500 : 30_000;
    const sphere = (shift) =>
      Float32Array.from(
        rowsOf(
          [...sequence(3 * count)].map((i) => scramble(i) / 2 ** 31 - 1),
          3,
        ).flatMap((v) => v.map((x) => (0.6 * x) / Math.hypot(...v) + shift)),
      );
    // Points on the faces of voxels, where a quotient rounds either way.
    const edges = Float32Array.from(sequence(150), (i) => (i % 2 ? -i : i * 27_001) * voxelSize);
    const clouds = [Float32Array.from([...sphere(0), ...edges]), sphere(0.2)];
    const cellOf = (x) =>
      [1, 0, -1]
        .map((d) => Math.floor(x / voxelSize) + d)
        .find((v) => Math.fround(v * voxelSize) <= x) + 0;
    const [own, others] = clouds.map((cloud) => rowsOf([...cloud].map(cellOf), 3).map(String));
    const counts = tally(own);
    const voxels = [...counts.keys()]
      .map((key) => key.split(',').map(Number))
      .sort((a, b) => a[0] - b[0] || a[1] - b[1] || a[2] - b[2]);
    const ids = new Map(voxels.map((voxel, id) => [String(voxel), id]));

    using hash = await VoxelHash.fromPoints(clouds[0], { voxelSize: 0.1, device: device() });
    using other = await VoxelHash.fromPoints(clouds[1], { voxelSize: 0.1, device: device() });
    expect(rowsOf(await hash.voxels(), 3)).toEqual(voxels);
    expect([...(await hash.counts())]).toEqual(voxels.map((voxel) => counts.get(String(voxel))));
    expect([...(await hash.find([...clouds[1], NaN, 0, 0]))]).toEqual([
      ...others.map((key) => ids.get(key) ?? -1),
      -1,
    ]);
    const steps = [-1, 0, 1].flatMap((x) =>
      [-1, 0, 1].flatMap((y) => [-1, 0, 1].map((z) => [x, y, z])),
    );
    for (const [connectivity, axes] of [
      [6, 1],
      [18, 2],
      [26, 3],
    ]) {
      const near = steps.filter(
        (step) => step.some(Boolean) && step.filter(Boolean).length <= axes,
      );
      const expected = voxels.flatMap((voxel) =>
        near.map((step) => ids.get(String(voxel.map((x, axis) => x + step[axis]))) ?? -1),
      );
      expect([...(await hash.neighbours(voxels.flat(), { connectivity }))]).toEqual(expected);
    }
    const met = new Set(others);
    const shared = voxels.filter((voxel) => met.has(String(voxel)));
    expect(shared.length).toBeGreaterThan(9);
    expect(rowsOf(await hash.intersect(other), 3)).toEqual(shared);
    expect(rowsOf(await hash.intersect(hash), 3)).toEqual(voxels);
    using empty = await VoxelHash.fromPoints([], { voxelSize: 0.1, device: device() });
    expect([empty.voxelCount, (await hash.intersect(empty)).length]).toEqual([0, 0]);
  });

  test('remapping is stable, and may stay on the device', async () => {
    const flags = Uint8Array.from([3, -1, 0, -5, 7], (x) => x < 0);
    const { order, offsets } = await groupByBranch(flags, { device: device() });
    expect([[...order], [...offsets]]).toEqual([
      [0, 2, 4, 1, 3],
      [0, 3, 5],
    ]);
    using branches = await device().upload(Uint32Array.of(2, 0, 2, 1));
    using out = await device().array('u32', 4);
    expect((await groupByBranch(branches, { branchCount: 3, out: { order: out } })).order).toBe(
      out,
    );
    expect([...(await out.read())]).toEqual([1, 3, 0, 2]);
  });

  test.runIf(fastest(target))(
    'a hash that is the same for every face takes no longer',
    async () => {
      const tuples = [...sequence(200_000)].flatMap((i) => [i, i]);
      for (const method of ['hashFight', 'sort']) {
        const { repeated } = await findDuplicates(tuples, {
          width: 2,
          hash: 'xor',
          method,
          device: device(),
        });
        expect(repeated.includes(1)).toBe(false);
      }
    },
    20_000,
  );

  test.runIf(fastest(target))('wrong arguments are named', async () => {
    const options = { device: device() };
    using hash = await VoxelHash.fromPoints([0, 0, 0], { voxelSize: 1, ...options });
    const other = await VoxelHash.fromPoints([0, 0, 0], { voxelSize: 2, ...options });
    for (const [call, message] of [
      [
        () => externalFaces([1, 2, 3], options),
        /tetrahedra has 3 numbers, which is not a whole number of rows of 4/,
      ],
      [() => externalFaces([1, 2, 3, 4], { ...options, hash: 'fvn' }), /hash must be one of/],
      [() => externalFaces([1, 2, 3, 4], { ...options, points: [] }), /only for the morton hash/],
      [
        () => externalFaces([1, 2, 3, 4], { ...options, out: new Uint32Array(3) }),
        /out must have length 12/,
      ],
      [() => findDuplicates([1], options), /width must be an integer from 1 to 4/],
      [() => groupByBranch([2], options), /must be below/],
      [() => VoxelHash.fromPoints([0, 0, 0], options), /voxelSize must be a number/],
      [
        () => VoxelHash.fromPoints([NaN, 0, 0, 0, 5e6, 0], { voxelSize: 1, ...options }),
        /but 2 of them are not/,
      ],
      [
        () => hash.neighbours([0, 0, 0], { connectivity: 8 }),
        /connectivity must be one of 6, 18, 26/,
      ],
      [() => hash.intersect(other), /same voxelSize/],
    ]) {
      await expectRejection(call, ArgumentError, message);
    }
    other.dispose();
    await expectRejection(() => other.voxels(), DisposedError, /VoxelHash has been disposed/);
  });
}, thoroughAnd('webgpu-default-limits'));
