/** The snapshot format, which docs/snapshots.md lays out. */
import { platform } from '#platform';
import { SnapshotError } from '../errors.js';
import {
  ELEMENT_TYPES,
  bytesOf,
  elementBytes,
  elementTypeOf,
  viewAs,
  type ElementType,
  type HostArray,
} from '../host-array.js';
import { tagOf } from '../options.js';
import type { Reader } from './reader.js';

/** As in PNG, a transfer that drops the high bit or changes line ends spoils it. */
const MAGIC = [0x89, 0x57, 0x53, 0x4e, 0x0d, 0x0a, 0x1a, 0x0a];
const VERSION = 1;
const MOST_HEADER_BYTES = 2 ** 16;

export type Columns = Readonly<Record<string, HostArray>>;

export interface Snapshot {
  readonly structure: string;
  readonly spec: object;
  readonly columns: Columns;
}

export interface Header {
  readonly structure: string;
  readonly spec: Readonly<Record<string, unknown>>;
  readonly columns: readonly { name: string; type: ElementType; length: number }[];
}

const paddingAfter = (bytes: number): number => (8 - (bytes % 8)) % 8;

/** The pieces of the file, which share the columns' memory. */
export function encode({ structure, spec, columns }: Snapshot): Uint8Array[] {
  const pieces: Uint8Array[] = [];
  let crc = 0;
  const put = (array: HostArray): void => {
    if (array.length === 0) return;
    pieces.push(bytesOf(array));
    crc = platform.crc32(bytesOf(array), crc);
  };
  const listed = Object.entries(columns).map(([name, array]) => ({
    name,
    type: elementTypeOf(array),
    length: array.length,
  }));
  const text = new TextEncoder().encode(JSON.stringify({ structure, spec, columns: listed }));
  const spaces = new Uint8Array(paddingAfter(text.length + 4)).fill(0x20);
  put(Uint8Array.from(MAGIC));
  put(Uint32Array.of(VERSION, text.length + spaces.length));
  put(text);
  put(spaces);
  put(Uint32Array.of(crc));
  for (const array of Object.values(columns)) {
    put(array);
    put(new Uint8Array(paddingAfter(array.byteLength)));
  }
  put(Uint32Array.of(crc));
  return pieces;
}

async function verify(reader: Reader, part: string): Promise<void> {
  const { crc } = reader;
  if ((await reader.word(`the checksum of ${part}`)) === crc) return;
  throw new SnapshotError(`The snapshot is corrupted: the checksum of ${part} does not match.`);
}

function parseHeader(bytes: Uint8Array): Header {
  let header: Partial<Header> | null = null;
  try {
    header = JSON.parse(new TextDecoder('utf-8', { fatal: true }).decode(bytes)) as Header;
  } catch {
    // Refused below.
  }
  const isColumn = (column: Header['columns'][number] | null): boolean =>
    typeof column?.name === 'string' &&
    ELEMENT_TYPES.includes(column.type) &&
    Number.isInteger(column.length) &&
    column.length >= 0;
  if (
    typeof header?.structure === 'string' &&
    tagOf(header.spec) === 'Object' &&
    Array.isArray(header.columns) &&
    header.columns.every(isColumn)
  ) {
    return header as Header;
  }
  throw new SnapshotError(
    'The snapshot is corrupted: its header is not a structure, a spec and columns.',
  );
}

export async function readHeader(reader: Reader): Promise<Header> {
  for (const byte of MAGIC) {
    if ((await reader.take(1, 'its signature'))[0] === byte) continue;
    throw new SnapshotError('This is not a Warpsmith snapshot: it starts with other bytes.');
  }
  const version = await reader.word('its version');
  if (version > VERSION) {
    throw new SnapshotError(
      `The snapshot has format version ${version}, and this release reads up to ${VERSION}. Upgrade Warpsmith.`,
    );
  }
  const length = await reader.word('its header');
  if (version === 0 || length > MOST_HEADER_BYTES) {
    throw new SnapshotError(
      `The snapshot is corrupted: it claims version ${version}, and a header of ${length} bytes.`,
    );
  }
  const bytes = await reader.take(length, 'its header');
  await verify(reader, 'its header');
  return parseHeader(bytes);
}

export function checkMemory(bytes: number, memoryLimit: number): void {
  if (bytes <= memoryLimit) return;
  throw new SnapshotError(
    `The snapshot asks for ${bytes} bytes, and memoryLimit is ${memoryLimit}. Raise that if you trust it.`,
  );
}

/** Reads to the end. Nothing is allocated for a size that the limit or the source's length rules out. */
export async function readColumns(
  reader: Reader,
  header: Header,
  memoryLimit: number,
): Promise<Columns> {
  const sizes = header.columns.map(({ type, length }) => length * elementBytes(type));
  const total = sizes.reduce((sum, bytes) => sum + bytes + paddingAfter(bytes), 0);
  checkMemory(total, memoryLimit);
  const end = reader.offset + total + 4;
  if (reader.size !== undefined && reader.size < end) {
    throw new SnapshotError(
      `The snapshot is truncated: it has ${reader.size} of its ${end} bytes.`,
    );
  }
  const columns: Record<string, HostArray> = {};
  for (const [i, { name, type }] of header.columns.entries()) {
    columns[name] = viewAs(type, await reader.take(sizes[i], `its ${name}`));
    await reader.take(paddingAfter(sizes[i]), `its ${name}`);
  }
  await verify(reader, 'its contents');
  if (await reader.atEnd()) return columns;
  throw new SnapshotError(`The snapshot is corrupted: more follows its ${end} bytes.`);
}
