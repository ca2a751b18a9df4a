import { fileURLToPath, pathToFileURL } from 'node:url';
import { generateKernels } from '@warpsmith/codegen';
import type { Device } from '@warpsmith/runtime';

type Launcher = (count: number, ...parameters: unknown[]) => Promise<void>;
type Constants = Record<'SPEED_X' | 'SPEED_Y' | 'SHARPNESS' | 'START' | 'OUTSIDE', number>;

/** What the generated module exports, whose own types exist only once the degree is chosen. */
export interface Kernels
  extends
    Constants,
    Record<'faceFluxes' | 'gatherChange' | 'applyChange' | 'countDivergent', Launcher> {
  readonly degree: number;
  readonly device: Device;
}

const inThisFolder = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

/** Specialises the kernels for one degree, in `generated/degree-N`. */
export async function kernelsOf(degree: number, device: Device): Promise<Kernels> {
  const out = inThisFolder(`generated/degree-${degree}`);
  await generateKernels(inThisFolder('advection.kernel.ts'), {
    out,
    constants: { DEGREE: degree },
  });
  const { load, ...constants } = await import(pathToFileURL(`${out}/index.mjs`).href);
  return { ...constants, ...(await load({ device })), degree };
}
