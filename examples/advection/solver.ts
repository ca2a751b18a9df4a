/** Advects a bump, and measures the result against the exact solution. */
import type { Faces } from './faces.js';
import type { Kernels } from './kernels.js';
import { gaussRule, legendre } from './legendre.js';

export const END_TIME = 0.25;

/** Carpenter and Kennedy's five stages of fourth order (1994): what each keeps, adds, and its time. */
const STAGES = [
  [0, 1432997174477 / 9575080441755, 0],
  [-567301805773 / 1357537059087, 5161836677717 / 13612068292357, 1432997174477 / 9575080441755],
  [-2404267990393 / 2016746695238, 1720146321549 / 2090206949498, 2526269341429 / 6820363962896],
  [-3550918686646 / 2091501179385, 3134564353537 / 4481467310338, 2006345519317 / 3224310063776],
  [-1275806237668 / 842570457699, 2277821191437 / 14882151754819, 2802321613138 / 2924317926251],
];

/** A point of a cell's quadrature, with the value there of each of the cell's modes. */
interface Sample {
  readonly exact: number;
  /** Those of a cell sum to 1. */
  readonly weight: number;
  readonly modes: number[];
}

function samplesOf(kernels: Kernels, side: number, cell: number, time: number): Sample[] {
  const { degree, SPEED_X, SPEED_Y, SHARPNESS, START } = kernels;
  const rule = gaussRule(degree + 3);
  return rule.flatMap((x) =>
    rule.map((y) => {
      const dx = ((cell % side) + (1 + x.node) / 2) / side - START - SPEED_X * time;
      const dy = (Math.floor(cell / side) + (1 + y.node) / 2) / side - START - SPEED_Y * time;
      const modes = legendre(degree, x.node).flatMap((a) =>
        legendre(degree, y.node).map((b) => a * b),
      );
      return {
        exact: 1 / (1 + SHARPNESS * (dx * dx + dy * dy)),
        weight: (x.weight * y.weight) / 4,
        modes,
      };
    }),
  );
}

const sum = <T>(items: readonly T[], term: (item: T, i: number) => number): number =>
  items.reduce((total: number, item, i) => total + term(item, i), 0);

function initialState(kernels: Kernels, side: number): Float32Array {
  const cells = Array.from({ length: side * side }, (_, cell) => {
    const samples = samplesOf(kernels, side, cell, 0);
    return samples[0].modes.map(
      (_, mode) =>
        sum(samples, (s) => s.weight * s.exact * s.modes[mode]) /
        sum(samples, (s) => s.weight * s.modes[mode] ** 2),
    );
  });
  return Float32Array.from(cells.flat());
}

/** The root mean square over the square. */
export function errorOf(kernels: Kernels, side: number, u: Float32Array): number {
  let total = 0;
  for (let cell = 0; cell < side * side; cell++) {
    total += sum(samplesOf(kernels, side, cell, END_TIME), ({ exact, weight, modes }) => {
      return (
        weight * (sum(modes, (value, mode) => value * u[cell * modes.length + mode]) - exact) ** 2
      );
    });
  }
  return Math.sqrt(total) / side;
}

function inflowRule(degree: number): Float32Array {
  const rule = gaussRule(degree + 1);
  const weights = rule.flatMap((_, mode) =>
    rule.map(({ node, weight }) => (mode + 0.5) * weight * legendre(degree, node)[mode]),
  );
  return Float32Array.from([...rule.map(({ node }) => node), ...weights]);
}

/** The coefficients at `END_TIME`, with the faces taken in `order`. */
export async function solve(
  kernels: Kernels,
  side: number,
  mesh: Faces,
  order: Uint32Array,
): Promise<Float32Array> {
  const { device, degree } = kernels;
  using u = await device.upload(initialState(kernels, side));
  using change = await device.array('f32', u.length);
  using fluxes = await device.array('f32', mesh.count * (degree + 1));
  using list = await device.upload(order);
  using faces = await device.upload(mesh.faces);
  using cellFaces = await device.upload(mesh.cellFaces);
  using rule = await device.upload(inflowRule(degree));
  // Within the limit of stability, which falls with the degree.
  const steps = Math.ceil(END_TIME * side * (kernels.SPEED_X + kernels.SPEED_Y) * (2 * degree + 1));
  const step = END_TIME / steps;
  for (let done = 0; done < steps; done++) {
    for (const [keep, weight, when] of STAGES) {
      await kernels.faceFluxes(
        mesh.count,
        list,
        faces,
        side,
        (done + when) * step,
        rule,
        u,
        fluxes,
      );
      await kernels.gatherChange(side * side, cellFaces, side, u, fluxes, keep, step, change);
      await kernels.applyChange(u.length, change, weight, u);
    }
  }
  return await u.read();
}
