import { describeDevices, exhaustive, fastest, thoroughAnd } from '@warpsmith/conformance';
import { expect, test } from 'vitest';
import { divergence, facesOf } from '../faces.js';
import { kernelsOf } from '../kernels.js';
import { errorOf, solve } from '../solver.js';

describeDevices((target, device) => {
  const degrees = exhaustive || fastest(target) ? [0, 1, 2, 3] : [1];
  test.for(degrees)('degree %d converges with one order more', async (degree) => {
    const kernels = await kernelsOf(degree, device());
    const errors = [];
    for (const side of target.slow ? [6, 12] : [8, 16]) {
      const mesh = await facesOf(kernels, side);
      errors.push(errorOf(kernels, side, await solve(kernels, side, mesh, mesh.remapped)));
    }
    expect(Math.abs(Math.log2(errors[0] / errors[1]) - (degree + 1))).toBeLessThan(0.25);
  });

  test('remapping changes no result, and leaves at most one warp divergent', async () => {
    const kernels = await kernelsOf(1, device());
    const small = await facesOf(kernels, 3);
    expect(await solve(kernels, 3, small, small.remapped)).toEqual(
      await solve(kernels, 3, small, small.remapped.toSorted()),
    );
    for (const [side, count] of [
      [10, 220],
      [11, 264],
      [40, 3280],
    ]) {
      const mesh = await facesOf(kernels, side);
      expect([...mesh.remapped.toSorted()]).toEqual([...Array(count).keys()]);
      if (target.kind === 'cpu') continue;
      const { divergent, warps } = await divergence(kernels, mesh, mesh.remapped);
      expect(warps).toBeGreaterThanOrEqual(count / 32);
      expect(divergent).toBeLessThanOrEqual(1);
      expect((await divergence(kernels, mesh, mesh.remapped.toSorted())).divergent).toBeGreaterThan(
        side / 2,
      );
    }
  });
}, thoroughAnd());
