import { join } from 'node:path';
import { describeDevices, thoroughAnd } from '@warpsmith/conformance';
import { describe, expect, test } from 'vitest';
import { readLines } from '../../read-lines.js';
import { DATA, linesOf, parse, runExample } from '../../test/support.js';
import { Medit, Obj } from '../formats.js';
import { describeFaces, describeVoxels } from '../reports.js';

const START =
  'MeshVersionFormatted 2\nDimension\n3\nVertices 4\n0 0 0 1\n1 0 0 1\n0 1 0 1\n0 0 1 1\n';
const MESH = `${START}Triangles\n1\n1 2 3 0\nTetrahedra\n1\n1 2 3 4 0\nEnd\n`;

test('Medit is read whatever its case, comments and line ends', async () => {
  const saved = `\ufeff# by hand\r\n\r\n${MESH.toUpperCase().replaceAll(' ', '\t').replaceAll('\n', ' # é\r\n')}1 2`;
  expect(await parse(saved, new Medit())).toEqual({
    points: [0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1],
    tetrahedra: [0, 1, 2, 3],
  });
});

test('OBJ is read with colours, continued lines and every form of face', async () => {
  const saved =
    '\ufeffmtllib a b.mtl\r\nV\t1 2 3 0.5 0.5 0.5\r\n\r\nvn 0 0 1\r\nv 4 \\\r\n 5 6 # x\r\nv -1e1 .5 +7\r\nf 1//1 2/1/1 -1';
  expect(await parse(saved, new Obj())).toEqual([1, 2, 3, 4, 5, 6, -10, 0.5, 7]);
});

test.for([
  [
    Medit,
    MESH.replace('3 4 0', '3 5 0'),
    /line 14: a vertex must be an integer from 1 to 4, not "5"/,
  ],
  [Medit, MESH.replace('1 0 0 1', '1,5 0 0 1'), /line 6: a coordinate must be a number/],
  [Medit, MESH.replace('Vertices 4', 'Vertices 5'), /line 9: a coordinate .* not "Triangles"/],
  [Medit, MESH.replace('Vertices 4', 'Vertices 3'), /line 8: there are more vertices/],
  [Medit, MESH.replace('\n3\n', '\n2\n'), /line 3: the dimension/],
  [Medit, MESH.slice(0, -9), /ends within its tetrahedra/],
  [Medit, 'v 1 2 3', /line 1: a Medit file starts with/],
  [Obj, 'v 1 2 3\nv 1 2\n', /line 2: a coordinate .* not nothing/],
  [Obj, 'v 1 2 nan', /line 1: a coordinate/],
  [Obj, 'v 1 2 3\n\nf 1 1 -2', /line 3: a face’s vertex/],
  [Obj, 'v 1 2 3\n4 5 6', /line 2: "4" is no OBJ statement/],
  [Obj, '# none', /no "v" lines/],
])('a malformed file is refused: %#', ([Parser, contents, message]) =>
  expect(parse(contents, new Parser())).rejects.toThrow(message),
);

test('the surface that one command writes, the other reads', () => {
  const { stdout } = runExample('mesh', ['faces', '-', '--obj', '--hash', 'morton'], MESH);
  expect(stdout).toMatch(
    /^# 1 tetrahedra, 4 boundary faces\n[^]*f 1 2 4\nf 2 3 4\nf 3 1 4\nf 1 3 2\n$/,
  );
  expect(runExample('mesh', ['voxels', '-', '--size', '1'], stdout).stdout).toMatch(
    /^4 points in 4 voxels.*\n3.00 of/,
  );
});

describe.skipIf(!DATA)('the bunny', () => {
  describeDevices((target, device) => {
    test('has 670 boundary faces', async () => {
      const mesh = await readLines(join(DATA, 'meshes/bunny.mesh'), 'utf-8', new Medit());
      for (const options of target.slow
        ? [{}]
        : [{}, { hash: 'morton' }, { method: 'sort', hash: 'xor' }]) {
        expect(await linesOf(describeFaces(mesh, { ...options, device: device() }))).toEqual([
          '34055 tetrahedra, 670 boundary faces',
        ]);
      }
    });

    test.skipIf(target.slow)(
      'meets its mirror image in the voxels that two Sets share',
      async () => {
        const points = await readLines(join(DATA, 'meshes/stanford-bunny.obj'), 'utf-8', new Obj());
        const clouds = [points, points.map((x, i) => (i % 3 === 0 ? -x : x))];
        const [own, other] = clouds.map((cloud) => {
          const cells = cloud.map((x) => Math.floor(Math.fround(x) * 256));
          return new Set(
            Array.from({ length: 35_947 }, (_, i) => cells.slice(3 * i, 3 * i + 3).join()),
          );
        });
        const lines = await linesOf(describeVoxels(clouds, 1 / 256, device()));
        expect(lines[0]).toContain(`35947 points in ${own.size} voxels`);
        expect(lines[2]).toBe(
          `the surfaces meet in ${[...own].filter((key) => other.has(key)).length} voxels`,
        );
      },
    );
  }, thoroughAnd());
});
