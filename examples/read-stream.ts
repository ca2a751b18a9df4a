/** Opens a file or standard input as a stream of UTF-8, whatever it was compressed or saved with. */
import { createReadStream } from 'node:fs';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { encodingOf } from './read-text.js';

export type Pieces = AsyncIterable<Buffer>;

const PIECE_BYTES = 2 ** 20;
const GZIP = '1f8b';

/** `advance` hears of the bytes as they are stored. */
export async function* stored(path: string, advance: (bytes: number) => void): Pieces {
  const stream =
    path === '-' ? process.stdin : createReadStream(path, { highWaterMark: PIECE_BYTES });
  for await (const piece of stream) {
    advance(piece.length);
    yield piece;
  }
}

/** The first four bytes, where there are so many, and the whole stream again. */
async function peek(pieces: Pieces): Promise<[Buffer, Pieces]> {
  const iterator = pieces[Symbol.asyncIterator]();
  let start = Buffer.alloc(0);
  while (start.length < 4) {
    const next = await iterator.next();
    if (next.done) break;
    start = Buffer.concat([start, next.value]);
  }
  async function* whole(): Pieces {
    yield start;
    yield* { [Symbol.asyncIterator]: () => iterator };
  }
  return [start, whole()];
}

export async function* unzipped(pieces: Pieces): Pieces {
  const [start, whole] = await peek(pieces);
  // A failure reaches the reader, as the stream's error.
  const isGzip = start.toString('hex', 0, 2) === GZIP;
  yield* isGzip ? pipeline(whole, createGunzip({ chunkSize: PIECE_BYTES }), () => {}) : whole;
}

/** UTF-8 passes as it is, so offsets are the file's. Unless `checks`, it may be any bytes. */
export async function* asUtf8(pieces: Pieces, fallback: string, checks = false): Pieces {
  const [start, whole] = await peek(pieces);
  const encoding = encodingOf(start, fallback);
  if (encoding === 'utf-8' && !checks) return yield* whole;
  const decoder = new TextDecoder(encoding, { fatal: true });
  const decode = (piece?: Buffer): string => {
    try {
      return decoder.decode(piece, { stream: piece !== undefined });
    } catch (cause) {
      const fix = 'name its encoding, such as --encoding windows-1252';
      throw new Error(`it is not ${encoding}; ${fix}`, { cause });
    }
  };
  for await (const piece of whole) {
    const text = decode(piece);
    yield encoding === 'utf-8' ? piece : Buffer.from(text);
  }
  yield Buffer.from(decode());
}
