/** What the module generated from a user's kernel file runs on. Programs import that module instead. */
import type { Memory, Program } from './backend.js';
import { CallQueue, runCall } from './call-queue.js';
import { backendOf, type Device } from './device.js';
import { ArgumentError, CompileError } from './errors.js';
import type { KernelModule, Target } from './kernel-module.js';
import { Arguments, type Shape } from './launch-arguments.js';
import { borrow, type Loan } from './lending.js';
import { openDevice, type DeviceChoice } from './open-device.js';
import { checkInteger, checkOptions } from './options.js';

export type { Shape } from './launch-arguments.js';
export type { ViewShape, Writer } from './lending.js';
export { wgslSnippet, type SnippetFile, type WgslSnippet } from './webgpu/snippet.js';

const MOST_ITEMS = 2 ** 30;
const GPU_WORKGROUP_SIZE = 128;

export interface KernelShape {
  readonly name: string;
  readonly takesGroups: boolean;
  readonly parameters: readonly Shape[];
}

export interface KernelFile {
  readonly kernels: readonly KernelShape[];
  readonly modules: Partial<Record<Target, () => Promise<{ default: KernelModule }>>>;
}

export interface LoadOptions {
  /** Default: `auto`. */
  readonly device?: DeviceChoice;
}

function launcher(device: Device, queue: CallQueue, program: Program, kernel: KernelShape) {
  const { name, parameters, takesGroups } = kernel;
  const counted = takesGroups ? 'groups' : 'count';
  return async (count: unknown, ...values: unknown[]): Promise<void> => {
    let loans: Loan[] = [];
    const launched = queue.run((call) => {
      if (values.length !== parameters.length) {
        const names = [counted, ...parameters.map((parameter) => parameter.name)];
        throw new ArgumentError(
          `${name} takes (${names.join(', ')}): ${names.length} arguments, not ${values.length + 1}.`,
        );
      }
      checkInteger(counted, count, 0, MOST_ITEMS);
      const given = new Arguments(device, call, count);
      parameters.forEach((shape, i) => given.add(shape.name, shape, values[i]));
      // All turns are taken in this one step, so launches that share structures cannot deadlock.
      const threads = Math.min(MOST_ITEMS, count * (takesGroups ? GPU_WORKGROUP_SIZE : 1));
      loans = given.structures.map(({ lender, writes }) =>
        borrow(lender, writes ? threads : undefined),
      );
      return async () => {
        const parts = await Promise.all(loans.map((loan) => loan.parts));
        const memories: Memory[] = [];
        for (const memoryOf of given.buffers) memories.push(await memoryOf(parts));
        const scalars = given.scalars.map((valueOf) => valueOf(parts));
        // For a workgroup kernel, the cooperative form is the one that has warps.
        await program.launch(name, count, memories, scalars, takesGroups);
        for (const buffer of given.written) await buffer.result();
      };
    });
    await launched.catch(() => undefined);
    const endings = loans.map((loan) => loan.end());
    await Promise.allSettled(endings);
    await Promise.all([launched, ...endings]);
  };
}

/** An object with the `device`, and a function for each kernel. */
export async function loadLaunchers(
  { kernels, modules }: KernelFile,
  options?: LoadOptions,
): Promise<{ readonly device: Device }> {
  checkOptions('load', options, ['device']);
  const device = await openDevice(options?.device);
  const backend = backendOf(device);
  const importModule = modules[backend.target];
  if (!importModule) {
    throw new CompileError(
      `These kernels were not generated for the ${device.kind} device. ` +
        `Run \`warpsmith generate\` with --target ${backend.target}.`,
    );
  }
  const queue = new CallQueue(device, 'kernel launcher');
  const module = (await importModule()).default;
  const program = await runCall(device, () => () => backend.load(module));
  const launchers = kernels.map((kernel) => [
    kernel.name,
    launcher(device, queue, program, kernel),
  ]);
  return Object.freeze({ ...(Object.fromEntries(launchers) as object), device });
}
