import { platform } from '#platform';
import { ArgumentError, SnapshotError } from '../errors.js';
import { bytesOf, createHostArray, elementTypeOf } from '../host-array.js';

/** Bytes in pieces, and how many there will be, if that is known. */
export interface Pieces {
  readonly pieces: AsyncIterable<unknown> | Iterable<unknown>;
  readonly size?: number;
}

/** What a stream's word is taken for, before it has delivered anything. */
const FIRST_ROOM = 2 ** 20;

/** Takes exact numbers of bytes, and keeps their checksum. */
export class Reader {
  readonly size: number | undefined;
  offset = 0;
  crc = 0;
  readonly #pieces: AsyncGenerator<unknown>;
  #rest: Uint8Array = new Uint8Array(0);

  constructor({ pieces, size }: Pieces) {
    this.size = size;
    this.#pieces = (async function* () {
      yield* pieces;
    })();
  }

  /** `part` names the bytes in an error. */
  async take(length: number, part: string): Promise<Uint8Array> {
    let bytes = createHostArray(
      'u8',
      this.size === undefined ? Math.min(length, FIRST_ROOM) : length,
    );
    for (let filled = 0; filled < length;) {
      if (await this.atEnd()) {
        throw new SnapshotError(
          `The snapshot is truncated: it ends after ${this.offset} bytes, in ${part}.`,
        );
      }
      if (filled === bytes.length) {
        const larger = createHostArray('u8', Math.min(length, 4 * filled));
        larger.set(bytes);
        bytes = larger;
      }
      const piece = this.#rest.subarray(0, bytes.length - filled);
      bytes.set(piece, filled);
      this.crc = platform.crc32(piece, this.crc);
      this.#rest = this.#rest.subarray(piece.length);
      this.offset += piece.length;
      filled += piece.length;
    }
    return bytes;
  }

  async word(part: string): Promise<number> {
    return new DataView((await this.take(4, part)).buffer).getUint32(0, true);
  }

  async atEnd(): Promise<boolean> {
    while (this.#rest.length === 0) {
      const { done, value } = await this.#pieces.next();
      if (done) return true;
      if (elementTypeOf(value) !== 'u8') {
        throw new ArgumentError('A snapshot’s stream must give bytes. Open it with no encoding.');
      }
      this.#rest = bytesOf(value as Uint8Array);
    }
    return false;
  }

  async close(): Promise<void> {
    await this.#pieces.return(undefined);
  }
}
