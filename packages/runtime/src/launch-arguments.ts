/** Checks the arguments of a user's kernel against the shapes that were generated for it. */
import type { Memory } from './backend.js';
import type { Call, Output } from './call.js';
import type { Device } from './device.js';
import { ArgumentError } from './errors.js';
import type { ElementType } from './host-array.js';
import { lenderOf, type Lender, type Parts, type ViewShape } from './lending.js';
import { checkInteger, describeValue, tagOf } from './options.js';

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

export interface StructureShape extends ViewShape {
  readonly kind: 'structure';
  readonly name: string;
  /** Its class, as TypeScript writes it. */
  readonly type: string;
}

/** A kernel's parameter, as a caller gives it. */
export type Shape = BufferShape | ScalarShape | RecordShape | StructureShape;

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

/** From the parts that each of `structures` has lent. */
type Supplied<T> = (lent: readonly Parts[]) => T;

/** One launch's checked arguments, in the order that the kernel takes them. */
export class Arguments {
  readonly buffers: Supplied<Memory | Promise<Memory>>[] = [];
  readonly written: Output[] = [];
  readonly scalars: Supplied<number>[] = [];
  readonly structures: { name: string; lender: Lender; writes: boolean }[] = [];

  constructor(
    private readonly device: Device,
    private readonly call: Call,
    private readonly count: number,
  ) {}

  add(name: string, shape: Shape, value: unknown): void {
    if (shape.kind === 'scalar') {
      const scalar = scalarOf(name, shape, value);
      this.scalars.push(() => scalar);
    } else if (shape.kind === 'buffer') this.addBuffer(name, shape, value);
    else if (shape.kind === 'structure') this.addStructure(name, shape, value);
    else this.addRecord(name, shape, value);
  }

  private addStructure(name: string, shape: StructureShape, value: unknown): void {
    const lender = lenderOf(name, shape, value, this.device);
    const twin = this.structures.find((other) => other.lender.structure === lender.structure);
    if (twin) throw new ArgumentError(`${name} must not be the same structure as ${twin.name}.`);
    const position = this.structures.push({ name, lender, writes: shape.writes }) - 1;
    for (const part of shape.buffers) this.buffers.push((lent) => lent[position].buffers[part]);
    for (const part of shape.scalars) this.scalars.push((lent) => lent[position].scalars[part]);
  }

  private addBuffer(name: string, shape: BufferShape, value: unknown): void {
    const updated = shape.writes ? this.call.update(name, shape.type, value) : undefined;
    const buffer = updated ?? this.call.input(name, shape.type, value);
    checkLength(name, shape, buffer.length, this.count);
    this.buffers.push(() => buffer.memory());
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
