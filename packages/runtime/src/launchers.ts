/** What the module generated from a user's kernel file runs on. Programs import that module instead. */
import type { Memory, Program } from './backend.js';
import { CallQueue, runCall } from './call-queue.js';
import type { Call, Input, Output } from './call.js';
import { backendOf, type Device } from './device.js';
import { ArgumentError, CompileError } from './errors.js';
import type { ElementType } from './host-array.js';
import type { KernelModule, Target } from './kernel-module.js';
import { openDevice, type DeviceChoice } from './open-device.js';
import { checkInteger, checkOptions, describeValue, tagOf } from './options.js';

export interface BufferShape {
  readonly kind: 'buffer';
  readonly name: string;
  readonly type: ElementType;
  /** The array's items in one of the buffer's elements. */
  readonly width: number;
  readonly writes: boolean;
  /** Every invocation is sure to use the element at its own index. */
  readonly perItem: boolean;
}

export interface ScalarShape {
  readonly kind: 'scalar';
  readonly name: string;
  readonly type: 'u32' | 'i32' | 'f32' | 'bool';
}

export interface RecordShape {
  readonly kind: 'record';
  readonly name: string;
  readonly fields: readonly Shape[];
}

/** A kernel's parameter, as a caller gives it. */
export type Shape = BufferShape | ScalarShape | RecordShape;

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

function scalarOf(name: string, { type }: ScalarShape, value: unknown): number {
  if (type === 'u32') checkInteger(name, value, 0, 2 ** 32 - 1);
  else if (type === 'i32') checkInteger(name, value, -(2 ** 31), 2 ** 31 - 1);
  else if (typeof value !== (type === 'bool' ? 'boolean' : 'number')) {
    const wanted = type === 'bool' ? 'true or false' : 'a number';
    throw new ArgumentError(`${name} must be ${wanted}, not ${describeValue(value)}.`);
  }
  return Number(value);
}

function checkLength(name: string, shape: BufferShape, length: number, count: number): void {
  if (length % shape.width !== 0) {
    throw new ArgumentError(
      `${name} has ${length} words, which is not a whole number of Words<${shape.width}>.`,
    );
  }
  if (shape.perItem && length < count * shape.width) {
    throw new ArgumentError(
      `${name} has length ${length}, but a launch over ${count} items needs ${count * shape.width}.`,
    );
  }
}

/** One launch's checked arguments, in the order that the kernel takes them. */
class Arguments {
  readonly buffers: (Input | Output)[] = [];
  readonly written: Output[] = [];
  readonly scalars: number[] = [];

  constructor(
    private readonly call: Call,
    private readonly count: number,
  ) {}

  add(name: string, shape: Shape, value: unknown): void {
    if (shape.kind === 'scalar') this.scalars.push(scalarOf(name, shape, value));
    else if (shape.kind === 'buffer') this.addBuffer(name, shape, value);
    else this.addRecord(name, shape, value);
  }

  private addBuffer(name: string, shape: BufferShape, value: unknown): void {
    const updated = shape.writes ? this.call.update(name, shape.type, value) : undefined;
    const buffer = updated ?? this.call.input(name, shape.type, value);
    checkLength(name, shape, buffer.length, this.count);
    this.buffers.push(buffer);
    if (updated) this.written.push(updated);
  }

  private addRecord(name: string, { fields }: RecordShape, value: unknown): void {
    if (tagOf(value) !== 'Object') {
      const names = fields.map((field) => field.name).join(', ');
      throw new ArgumentError(`${name} must be { ${names} }, not ${describeValue(value)}.`);
    }
    for (const field of fields) {
      this.add(`${name}.${field.name}`, field, (value as Record<string, unknown>)[field.name]);
    }
  }
}

function launcher(queue: CallQueue, program: Program, kernel: KernelShape) {
  const { name, parameters, takesGroups } = kernel;
  const counted = takesGroups ? 'groups' : 'count';
  return (count: unknown, ...values: unknown[]): Promise<void> =>
    queue.run((call) => {
      if (values.length !== parameters.length) {
        const names = [counted, ...parameters.map((parameter) => parameter.name)];
        throw new ArgumentError(
          `${name} takes (${names.join(', ')}): ${names.length} arguments, not ${values.length + 1}.`,
        );
      }
      checkInteger(counted, count, 0, 2 ** 30);
      const given = new Arguments(call, count);
      parameters.forEach((shape, i) => given.add(shape.name, shape, values[i]));
      return async () => {
        const memories: Memory[] = [];
        for (const buffer of given.buffers) memories.push(await buffer.memory());
        // For a workgroup kernel, the cooperative form is the one that has warps.
        await program.launch(name, count, memories, given.scalars, takesGroups);
        for (const buffer of given.written) await buffer.result();
      };
    });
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
  const launchers = kernels.map((kernel) => [kernel.name, launcher(queue, program, kernel)]);
  return Object.freeze({ ...(Object.fromEntries(launchers) as object), device });
}
