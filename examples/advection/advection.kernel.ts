/**
 * Discontinuous Galerkin for u_t + (1, 1/2)·∇u = 0 on the unit square, cut into `side`² cells. In a cell,
 * u is a sum of products of Legendre polynomials in x and y, each of degree up to DEGREE.
 */
import {
  HAS_WARPS,
  WORKGROUP_SIZE,
  atomicAdd,
  f32,
  warpBallot,
  warpLane,
  type Buffer,
  type GroupIndex,
  type ItemIndex,
  type LocalIndex,
  type Words,
  type u32,
} from '@warpsmith/codegen/kernel';

declare const DEGREE: u32;

const MODES: u32 = DEGREE + 1;
export const SPEED_X: f32 = 1;
export const SPEED_Y: f32 = 0.5;
/** The solution is 1 / (1 + SHARPNESS r²), where r is measured from a centre that starts at (START, START). */
export const SHARPNESS: f32 = 4;
export const START: f32 = 0.25;
/** The cell beyond a boundary face. */
export const OUTSIDE: u32 = 0xffffffff;

/** The cell behind it, the cell ahead, and the axis that it faces along. Both speeds are positive. */
type Face = Words<3>;

function speedAlong(axis: u32): f32 {
  return axis === 0 ? SPEED_X : SPEED_Y;
}

/** Where a cell keeps its coefficient of these degrees along an axis, and across it. */
function modeAt(cell: u32, axis: u32, along: u32, across: u32): u32 {
  return cell * MODES * MODES + (axis === 0 ? along * MODES + across : across * MODES + along);
}

/** Every Legendre polynomial is 1 at a cell's far end. */
function takeUpwind(face: u32, cell: u32, axis: u32, u: Buffer<f32>, fluxes: Buffer<f32>): void {
  for (let across = 0; across < MODES; across++) {
    let trace: f32 = 0;
    for (let along = 0; along < MODES; along++) trace += u[modeAt(cell, axis, along, across)];
    fluxes[face * MODES + across] = speedAlong(axis) * trace;
  }
}

/** Projects the exact solution on an inflow face. `rule` has Gauss's nodes, then each mode's weights. */
function takeInflow(
  face: u32,
  cell: u32,
  axis: u32,
  side: u32,
  time: f32,
  rule: Buffer<f32>,
  fluxes: Buffer<f32>,
): void {
  const place = f32(axis === 0 ? cell / side : cell % side);
  const along = -START - speedAlong(axis) * time;
  for (let mode: u32 = 0; mode < MODES; mode++) {
    let sum: f32 = 0;
    for (let node = 0; node < MODES; node++) {
      const across =
        (place + 0.5 + 0.5 * rule[node]) / f32(side) - START - speedAlong(1 - axis) * time;
      sum += rule[(mode + 1) * MODES + node] / (1 + SHARPNESS * (along * along + across * across));
    }
    fluxes[face * MODES + mode] = speedAlong(axis) * sum;
  }
}

function isBoundary(face: Face): boolean {
  return face[0] === OUTSIDE || face[1] === OUTSIDE;
}

/** The face loop. Through `order`, a warp's faces are all interior or all on the boundary. */
export function faceFluxes(
  index: ItemIndex,
  order: Buffer<u32>,
  faces: Buffer<Face>,
  side: u32,
  time: f32,
  rule: Buffer<f32>,
  u: Buffer<f32>,
  fluxes: Buffer<f32>,
): void {
  const id = order[index];
  const face = faces[id];
  if (!isBoundary(face)) takeUpwind(id, face[0], face[2], u, fluxes);
  else if (face[0] === OUTSIDE) takeInflow(id, face[1], face[2], side, time, rule, fluxes);
  else takeUpwind(id, face[0], face[2], u, fluxes);
}

/** A stage of Carpenter and Kennedy's low-storage Runge-Kutta: change = keep × change + step × du/dt. */
export function gatherChange(
  cell: ItemIndex,
  cellFaces: Buffer<Words<4>>,
  side: u32,
  u: Buffer<f32>,
  fluxes: Buffer<f32>,
  keep: f32,
  step: f32,
  change: Buffer<f32>,
): void {
  const faces = cellFaces[cell];
  for (let mode: u32 = 0; mode < MODES * MODES; mode++) {
    let rate: f32 = 0;
    for (let axis: u32 = 0; axis < 2; axis++) {
      const along = axis === 0 ? mode / MODES : mode % MODES;
      const across = axis === 0 ? mode % MODES : mode / MODES;
      // A polynomial's derivative has only the lower degrees of the other parity.
      let inside: f32 = 0;
      for (let lower = 1 - (along % 2); lower < along; lower += 2)
        inside += u[modeAt(cell, axis, lower, across)];
      const inward = fluxes[faces[2 * axis] * MODES + across] * (along % 2 === 0 ? 1.0 : -1.0);
      const outward = fluxes[faces[2 * axis + 1] * MODES + across];
      rate += f32((2 * along + 1) * side) * (2 * speedAlong(axis) * inside + inward - outward);
    }
    const at = cell * MODES * MODES + mode;
    change[at] = keep * change[at] + step * rate;
  }
}

export function applyChange(
  index: ItemIndex,
  change: Buffer<f32>,
  weight: f32,
  u: Buffer<f32>,
): void {
  u[index] += weight * change[index];
}

/** Counts the warps whose lanes would take both of the face loop's first branches, then all warps. */
export function countDivergent(
  group: GroupIndex,
  lane: LocalIndex,
  order: Buffer<u32>,
  faces: Buffer<Face>,
  faceCount: u32,
  counts: Buffer<u32>,
): void {
  if (HAS_WARPS) {
    const index = group * WORKGROUP_SIZE + lane;
    const onBoundary = index < faceCount && isBoundary(faces[order[index]]);
    const boundary = warpBallot(onBoundary);
    const interior = warpBallot(index < faceCount && !onBoundary);
    if (warpLane() === 0 && boundary !== 0 && interior !== 0) atomicAdd(counts, 0, 1);
    if (warpLane() === 0 && (boundary | interior) !== 0) atomicAdd(counts, 1, 1);
  }
}
