/** From a snapshot to a structure: what is checked, and which of its options hold. */
import type { Device } from '../device.js';
import { ArgumentError, CompileError, SnapshotError, WarpsmithError } from '../errors.js';
import type { ElementType } from '../host-array.js';
import { openDevice, type DeviceChoice } from '../open-device.js';
import { checkInteger, checkOptions, describeValue } from '../options.js';
import {
  FUNCTION_TEXT,
  checkParameter,
  resolveParameters,
  type Parameters,
  type ParameterValue,
} from '../spec/parameters.js';
import { checkMemory, readColumns, readHeader, type Columns, type Header } from './format.js';
import { Reader } from './reader.js';
import { piecesOf } from './streams.js';

const USUAL_MEMORY_LIMIT = 2 ** 32;
/** No table takes more for each entry of its capacity, at its usual load. */
const MOST_BYTES_AN_ENTRY = 256;
const TYPES = ['key', 'value', 'keyLength', 'valueLength'];

type Spec = Record<string, ParameterValue>;

export interface LoadOptions {
  readonly device?: DeviceChoice;
  /** The most bytes that the snapshot's contents, or its spec alone, may ask for. Default: 4 GiB. */
  readonly memoryLimit?: number;
}

/** How one class is loaded. */
export interface SnapshotKind<T> {
  readonly name: string;
  readonly parameters: Parameters;
  /** The parameters besides the types that the contents depend on, which a caller cannot change. */
  readonly fixed?: readonly string[];
  /** Set if it takes no `kernels`. */
  readonly isApplication?: boolean;
  columns(spec: Spec): Readonly<Record<string, ElementType>>;
  /** The bytes that the spec alone makes it allocate, unless `maxBytes` can bound them. */
  bytesFor?(spec: Spec): number;
  restore(columns: Columns, options: Spec & { device: Device }): Promise<T>;
}

function checkHeader(kind: SnapshotKind<unknown>, header: Header): Spec {
  if (header.structure !== kind.name) {
    throw new SnapshotError(
      `The snapshot holds ${describeValue(header.structure)}, not a ${kind.name}.`,
    );
  }
  checkOptions('its spec', header.spec, Object.keys(kind.parameters));
  const spec = resolveParameters(kind.parameters, header.spec);
  const wanted = Object.entries(kind.columns(spec));
  const given = header.columns.map(({ name, type }) => [name, type]);
  if (JSON.stringify(given) !== JSON.stringify(wanted)) {
    throw new ArgumentError(
      `its columns must be ${wanted.map((pair) => pair.join(': ')).join(', ')}.`,
    );
  }
  // A file's text never becomes code. The contents do not depend on a hash function.
  for (const [name, value] of Object.entries(spec)) {
    if (FUNCTION_TEXT.test(String(value))) delete spec[name];
  }
  return spec;
}

/** The contents ask for their own room, unless the buckets are fixed. */
function limitCapacity(kind: SnapshotKind<unknown>, spec: Spec, memoryLimit: number): void {
  if (spec.capacity === undefined || kind.fixed?.includes('capacity')) return;
  if (spec.growBuckets !== false) delete spec.capacity;
  else
    spec.capacity = Math.min(Number(spec.capacity), Math.floor(memoryLimit / MOST_BYTES_AN_ENTRY));
}

const blamesMaxBytes = (error: unknown): boolean =>
  error instanceof WarpsmithError && error.option === 'maxBytes';

/** Tries the empty structure under the limit. */
async function checkEmptySize<T extends Disposable>(
  kind: SnapshotKind<T>,
  columns: Columns,
  options: Spec & { device: Device },
  maxBytes: number,
): Promise<void> {
  if (options.bucketCount === undefined && options.keyBits === undefined) return;
  const none = Object.entries(columns).map(([name, array]) => [name, array.subarray(0, 0)]);
  try {
    (
      await kind.restore(
        Object.fromEntries(none) as Columns,
        Object.assign({ ...options }, { maxBytes }),
      )
    )[Symbol.dispose]();
  } catch (error) {
    if (!blamesMaxBytes(error)) throw error;
    throw new SnapshotError(
      `The snapshot's spec alone asks for over ${maxBytes} bytes, the memoryLimit. Raise that if you trust it.`,
    );
  }
}

/** What was saved opens whole, even where its tuning or its `maxBytes` does not suit this device. */
async function restore<T extends Disposable>(
  kind: SnapshotKind<T>,
  columns: Columns,
  saved: Spec,
  given: { device: Device },
  memoryLimit: number,
): Promise<T> {
  const options = Object.assign({ ...saved }, given);
  try {
    await checkEmptySize(kind, columns, options, memoryLimit);
    return await kind.restore(columns, options);
  } catch (error) {
    if (blamesMaxBytes(error) && Number(saved.maxBytes) < 2 ** 52 && !('maxBytes' in given)) {
      const maxBytes = 2 * Number(saved.maxBytes);
      return restore(kind, columns, { ...saved, maxBytes }, given, memoryLimit);
    }
    const kept = Object.entries(saved).filter(
      ([name]) => !kind.parameters[name].generated || [...TYPES, 'preset'].includes(name),
    );
    const mayBeTuning = error instanceof CompileError || error instanceof ArgumentError;
    if (!mayBeTuning || kept.length === Object.keys(saved).length) throw error;
    return restore(kind, columns, Object.fromEntries(kept), given, memoryLimit);
  }
}

/** The caller's options win over the saved ones. */
export async function loadSnapshot<T extends Disposable>(
  kind: SnapshotKind<T>,
  source: unknown,
  options?: LoadOptions,
): Promise<T> {
  const { name, parameters } = kind;
  const others = kind.isApplication ? [] : [...Object.keys(parameters), 'kernels'];
  checkOptions(`${name}.load`, options, ['device', 'memoryLimit', ...others]);
  const { memoryLimit = USUAL_MEMORY_LIMIT, device, ...rest } = options ?? {};
  checkInteger('memoryLimit', memoryLimit, 1);
  const given = Object.fromEntries(Object.entries(rest).filter(([, value]) => value !== undefined));
  for (const [field, value] of Object.entries(given)) {
    if (field !== 'kernels' && typeof value !== 'function')
      checkParameter(field, parameters[field], value);
  }
  const opened = await openDevice(device);
  const reader = new Reader(await piecesOf(source));
  try {
    const header = await readHeader(reader);
    const spec = await blamingSnapshot(name, () => checkHeader(kind, header));
    for (const field of [...TYPES, ...(kind.fixed ?? [])]) {
      if (!(field in given) || given[field] === spec[field]) continue;
      throw new SnapshotError(
        `The snapshot's ${field} is ${describeValue(spec[field])}, not ${describeValue(given[field])}.`,
      );
    }
    checkMemory(kind.bytesFor?.(spec) ?? 0, memoryLimit);
    limitCapacity(kind, spec, memoryLimit);
    const columns = await readColumns(reader, header, memoryLimit);
    const build = (): Promise<T> =>
      restore(kind, columns, spec, { ...given, device: opened }, memoryLimit);
    return await (Object.keys(given).length > 0 ? build() : blamingSnapshot(name, build));
  } finally {
    await reader.close();
  }
}

async function blamingSnapshot<T>(name: string, step: () => T | Promise<T>): Promise<T> {
  try {
    return await step();
  } catch (cause) {
    if (!(cause instanceof ArgumentError)) throw cause;
    throw new SnapshotError(`The snapshot is not a valid ${name}: ${cause.message}`, { cause });
  }
}
