import { openDevice } from '@warpsmith/runtime';
import { Command, Option } from 'commander';
import { deviceOption, printLines, runCommand, type DeviceName } from '../command.js';
import { divergence, facesOf } from './faces.js';
import { kernelsOf } from './kernels.js';
import { errorOf, solve } from './solver.js';

const SIDES = [4, 8, 16, 32];
/** Near this, the error is that of `f32` and no longer the method's. */
const ROUNDING = 2e-6;

async function* report(degree: number, device: DeviceName): AsyncIterable<string> {
  const kernels = await kernelsOf(degree, await openDevice(device));
  yield `degree ${degree}, so the order should near ${degree + 1}`;
  let last: number | undefined;
  for (const side of SIDES) {
    const mesh = await facesOf(kernels, side);
    const error = errorOf(kernels, side, await solve(kernels, side, mesh, mesh.remapped));
    const order = last === undefined ? '' : `, order ${Math.log2(last / error).toFixed(2)}`;
    const { divergent, warps } = await divergence(kernels, mesh, mesh.remapped);
    const unmapped = await divergence(kernels, mesh, mesh.remapped.toSorted());
    const lanes =
      warps === 0
        ? ''
        : `; ${divergent} of ${warps} warps diverge, and ${unmapped.divergent} unless remapped`;
    yield `${side} × ${side} cells: error ${error.toExponential(2)}${order}${lanes}`;
    if (error < ROUNDING) return;
    last = error;
  }
}

await runCommand(
  new Command('npm run advect --')
    .description('Solves 2-D advection by discontinuous Galerkin on finer and finer meshes.')
    .addOption(
      new Option('--degree <degree>', 'of the polynomials')
        .choices(['0', '1', '2', '3'])
        .default('2'),
    )
    .addOption(deviceOption)
    .action((options: { degree: string; device: DeviceName }) =>
      printLines(report(Number(options.degree), options.device)),
    ),
);
