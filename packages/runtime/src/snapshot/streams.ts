/** Where snapshots come from, and go to. */
import { platform } from '#platform';
import { ArgumentError } from '../errors.js';
import { createHostArray, elementTypeOf } from '../host-array.js';
import { describeValue, tagOf } from '../options.js';
import { encode, type Snapshot } from './format.js';
import type { Pieces } from './reader.js';

interface WebReadable {
  getReader(): {
    read(): Promise<{ done: boolean; value?: unknown }>;
    releaseLock(): void;
  };
}

interface WebWritable {
  getWriter(): { write(piece: Uint8Array): Promise<void>; releaseLock(): void };
}

interface NodeWritable {
  write(piece: Uint8Array, done: (error?: Error | null) => void): unknown;
  once(event: 'error', listener: () => void): unknown;
  off(event: 'error', listener: () => void): unknown;
}

interface BlobLike {
  readonly size: number;
  stream(): WebReadable;
}

/** A path, or a `file:` URL. */
type Path = string | { readonly href: string };

/** Bytes, a path, a `Blob`, or a readable stream of Node or of the web. */
export type SnapshotSource =
  Uint8Array | ArrayBuffer | Path | BlobLike | WebReadable | AsyncIterable<Uint8Array>;
/** A path, or a writable stream of Node or of the web, which is left open. */
export type SnapshotDestination = Path | WebWritable | NodeWritable;
/** With no destination, `save` gives the bytes. */
export type Saved<To> = To extends undefined ? Uint8Array : undefined;

const isPath = (value: unknown): value is string | URL =>
  typeof value === 'string' || value instanceof URL;

const offers = <T>(value: unknown, method: keyof T): value is T =>
  typeof (value as T | undefined)?.[method] === 'function';

async function* piecesOfWeb(stream: WebReadable): AsyncGenerator<unknown> {
  const reader = stream.getReader();
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
  } finally {
    reader.releaseLock();
  }
}

export async function piecesOf(source: unknown): Promise<Pieces> {
  if (isPath(source)) return platform.readFile(source);
  const bytes = tagOf(source) === 'ArrayBuffer' ? new Uint8Array(source as ArrayBuffer) : source;
  if (elementTypeOf(bytes) === 'u8') return { pieces: [bytes], size: (bytes as Uint8Array).length };
  if (offers<BlobLike>(source, 'stream'))
    return { pieces: piecesOfWeb(source.stream()), size: source.size };
  if (offers<WebReadable>(source, 'getReader')) return { pieces: piecesOfWeb(source) };
  if (offers<AsyncIterable<unknown>>(source, Symbol.asyncIterator)) return { pieces: source };
  throw new ArgumentError(
    `load takes bytes, a path, a Blob or a readable stream, not ${describeValue(source)}.`,
  );
}

function joined(pieces: readonly Uint8Array[]): Uint8Array {
  const bytes = createHostArray(
    'u8',
    pieces.reduce((sum, { length }) => sum + length, 0),
  );
  let offset = 0;
  for (const piece of pieces) {
    bytes.set(piece, offset);
    offset += piece.length;
  }
  return bytes;
}

async function writeToWeb(stream: WebWritable, pieces: readonly Uint8Array[]): Promise<void> {
  const writer = stream.getWriter();
  try {
    for (const piece of pieces) await writer.write(piece);
  } finally {
    writer.releaseLock();
  }
}

async function writeToNode(stream: NodeWritable, pieces: readonly Uint8Array[]): Promise<void> {
  // A failure is also emitted, later, and would end the process if nobody listened.
  const absorb = (): void => {};
  stream.once('error', absorb);
  for (const piece of pieces) {
    await new Promise<void>((resolve, reject) =>
      stream.write(piece, (error) => (error ? reject(error) : resolve())),
    );
  }
  stream.off('error', absorb);
}

function writerTo(to: unknown): (pieces: Uint8Array[]) => Uint8Array | Promise<void> {
  if (to === undefined) return joined;
  if (isPath(to)) return (pieces) => platform.replaceFile(to, pieces);
  if (offers<WebWritable>(to, 'getWriter')) return (pieces) => writeToWeb(to, pieces);
  if (offers<NodeWritable>(to, 'write') && offers<NodeWritable>(to, 'once'))
    return (pieces) => writeToNode(to, pieces);
  throw new ArgumentError(
    `save takes a path, a writable stream or nothing, not ${describeValue(to)}.`,
  );
}

/** `contents` is called at once, so that it takes its place among the structure's calls. */
export async function saveSnapshot<To>(
  to: To | undefined,
  structure: string,
  spec: object,
  contents: () => Promise<Snapshot['columns']>,
): Promise<Saved<To>> {
  const write = writerTo(to);
  return (await write(encode({ structure, spec, columns: await contents() }))) as Saved<To>;
}
