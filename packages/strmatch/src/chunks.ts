/** Gathers a stream's pieces, whatever their sizes, into overlapping chunks. */
import { ArgumentError, checkInteger, checkOptions } from '@warpsmith/runtime/structure';
import { bytesOf } from './arguments.js';
import { DEFAULT_CHUNK_BYTES, MOST_CHUNK_BYTES, Window } from './driver/window.js';

/** Such as a Node stream, a `ReadableStream`, a generator or an array. */
export type Source = Iterable<string | Uint8Array> | AsyncIterable<string | Uint8Array>;

export interface StreamOptions {
  /** How much of the stream is searched at a time: from 1 to 2^29. Default 16 MiB. */
  readonly chunkBytes?: number;
}

/** Valid until the next one is asked for. */
export interface Chunk {
  readonly bytes: Uint8Array;
  /** The stream's offset of the first byte. */
  readonly base: number;
  /** Matches that start here or later belong to the next chunk. */
  readonly starts: number;
}

export async function* chunksOf(
  where: string,
  source: Source,
  longest: number,
  options: StreamOptions | undefined,
): AsyncGenerator<Chunk> {
  checkOptions(where, options, ['chunkBytes']);
  const { chunkBytes = DEFAULT_CHUNK_BYTES } = options ?? {};
  checkInteger('chunkBytes', chunkBytes, 1, MOST_CHUNK_BYTES);
  const isWhole = typeof source === 'string' || ArrayBuffer.isView(source);
  if (!(Symbol.asyncIterator in Object(source) || Symbol.iterator in Object(source))) {
    throw new ArgumentError(`${where}: source must be an iterable of strings or Uint8Arrays.`);
  }

  const window = new Window(chunkBytes, longest);
  const buffer = new Uint8Array(window.capacity);
  const chunk = (): Chunk => ({
    bytes: buffer.subarray(0, window.filled),
    base: window.base,
    starts: window.starts(),
  });
  for await (const piece of isWhole ? [source] : source) {
    for (let rest = bytesOf('A piece of the stream', piece); rest.length > 0;) {
      const taken = window.take(rest.length);
      buffer.set(rest.subarray(0, taken), window.filled - taken);
      rest = rest.subarray(taken);
      if (!window.isFull()) break;
      yield chunk();
      buffer.copyWithin(0, window.starts());
      window.slide();
    }
  }
  yield chunk();
}
