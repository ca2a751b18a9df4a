/** The graphs and meshes that the applications are timed on. */
import { scramble, shuffled, tabulate } from '../../harness/random.js';
import { countOf } from '../../harness/size.js';

export interface EdgeList {
  readonly vertexCount: number;
  readonly sources: Uint32Array;
  readonly targets: Uint32Array;
}

const EDGES_A_VERTEX = 16;

/** The `i`th number from 0 up to 1 of a stream. */
const uniform = (i: number, stream: number): number => scramble(scramble(i) + stream) / 2 ** 32;

export const weightsOf = ({ sources }: EdgeList): Uint32Array =>
  tabulate(sources.length, (i) => 1 + (scramble(~i) % 1000));

function listOf(vertexCount: number, ends: readonly number[]): EdgeList {
  const column = (side: number): Uint32Array =>
    tabulate(ends.length / 2, (i) => ends[2 * i + side]);
  return { vertexCount, sources: column(0), targets: column(1) };
}

/** Graph500's R-MAT: quadrants of 0.57, 0.19, 0.19 and 0.05, and shuffled ids. */
export function rmat(bits: number): EdgeList {
  const [vertexCount, corners] = [countOf(bits), 2 ** Math.ceil(bits)];
  const [sources, targets] = [0, 1].map(() => new Uint32Array(EDGES_A_VERTEX * vertexCount));
  for (let edge = 0; edge < sources.length; edge++) {
    let [source, target] = [0, 0];
    for (let level = 0; level < bits; level++) {
      const draw = uniform(edge, level);
      source = 2 * source + Number(draw >= 0.76);
      target = 2 * target + Number((draw >= 0.57 && draw < 0.76) || draw >= 0.95);
    }
    sources[edge] = shuffled(source, corners) % vertexCount;
    targets[edge] = shuffled(target, corners) % vertexCount;
  }
  return { vertexCount, sources, targets };
}

export function grid(bits: number): EdgeList {
  const side = Math.round(2 ** (bits / 2));
  const ends: number[] = [];
  for (let vertex = 0; vertex < side * side; vertex++) {
    if (vertex % side > 0) ends.push(vertex - 1, vertex);
    if (vertex >= side) ends.push(vertex - side, vertex);
  }
  return listOf(side * side, ends);
}

/** Random points of a square, joined to about 16 near ones. Ids say nothing of place. */
export function geometric(bits: number): EdgeList {
  const count = countOf(bits);
  const side = Math.floor(Math.sqrt((Math.PI * count) / EDGES_A_VERTEX));
  const [xs, ys] = [0, 1].map((axis) =>
    Float64Array.from({ length: count }, (_, i) => side * uniform(i, axis)),
  );
  const cells = Array.from({ length: (side + 2) ** 2 }, (): number[] => []);
  const ends: number[] = [];
  for (let point = 0; point < count; point++) {
    const home = Math.floor(ys[point] + 1) * (side + 2) + Math.floor(xs[point] + 1);
    for (let near = 0; near < 9; near++) {
      for (const other of cells[home + (Math.floor(near / 3) - 1) * (side + 2) + (near % 3) - 1]) {
        if ((xs[other] - xs[point]) ** 2 + (ys[other] - ys[point]) ** 2 < 1)
          ends.push(other, point);
      }
    }
    cells[home].push(point);
  }
  return listOf(count, ends);
}

const DENSITY = 0.6;

/** Each pair is joined with a chance of `DENSITY`. */
export function dense(vertexCount: number): EdgeList {
  const ends: number[] = [];
  for (let a = 0; a < vertexCount; a++) {
    for (let b = 0; b < a; b++) if (uniform(a, b) < DENSITY) ends.push(a, b);
  }
  return listOf(vertexCount, ends);
}

/** The maximal cliques of a `dense` graph, on average: sets that are joined, and that no vertex extends. */
export function expectedCliques(vertexCount: number): number {
  let [cliques, total] = [1, 0];
  for (let size = 1; size <= vertexCount; size++) {
    cliques *= ((vertexCount - size + 1) / size) * DENSITY ** (size - 1);
    total += cliques * (1 - DENSITY ** size) ** (vertexCount - size);
  }
  return Math.round(total);
}

/** By the corners' bits, zyx. Neighbouring cubes are mirror images, so that their faces agree. */
const CUBE_CELLS = [0, 1, 2, 4, 3, 2, 1, 7, 5, 4, 7, 1, 6, 7, 4, 2, 1, 2, 4, 7];

/** Five tetrahedra a cube, with vertex ids in the grid's order or shuffled. It has 12 side² external faces. */
export function cubeMesh(side: number, shuffles: boolean): Uint32Array {
  const ids = 2 ** Math.ceil(Math.log2((side + 1) ** 3));
  return tabulate(CUBE_CELLS.length * side ** 3, (i) => {
    const cube = Math.floor(i / CUBE_CELLS.length);
    let id = 0;
    for (let axis = 2; axis >= 0; axis--) {
      const place = Math.floor(cube / side ** axis) % side;
      id = id * (side + 1) + place + (((CUBE_CELLS[i % CUBE_CELLS.length] >> axis) ^ place) & 1);
    }
    return shuffles ? shuffled(id, ids) : id;
  });
}
