/** Turns FASTA into one stream of bases, with a line feed after each record so that no match spans two. */
import type { Pieces } from './read-stream.js';

const [LF, CR, SPACE, SEMICOLON, HEADER] = Buffer.from('\n\r ;>');
const BYTE_ORDER_MARK = Buffer.from('\ufeff');
const LONGEST_NAME = 1024;

interface FastaRecord {
  /** The first word of its header. */
  name: string;
  /** Where its first base is in the stream. */
  start: number;
}

const isBase = (byte: number): boolean => byte > SPACE && byte < 0x7f && byte !== HEADER;

export class Fasta {
  #records: FastaRecord[] = [];
  #current = 0;
  #written = 0;
  #line = 1;
  #previous = 0;
  #state: 'start' | 'header' | 'comment' | 'bases' = 'start';
  #header: number[] = [];

  /** Matches are looked up before the stream has gone `memory` bytes past them. */
  constructor(private readonly memory: number) {}

  async *bases(pieces: Pieces): Pieces {
    for await (const piece of pieces) {
      this.#seek(this.#written - this.memory);
      this.#records.splice(0, this.#current);
      this.#current = 0;
      yield this.#parse(piece);
    }
  }

  /** For ascending offsets of the stream. */
  locate(offset: number): { name: string; offset: number } {
    const { name, start } = this.#seek(offset);
    return { name, offset: offset - start };
  }

  #seek(offset: number): FastaRecord {
    while (this.#records[this.#current + 1]?.start <= offset) this.#current++;
    return this.#records[this.#current];
  }

  #parse(piece: Buffer): Buffer {
    const out = Buffer.allocUnsafe(piece.length);
    let length = 0;
    for (let at = 0; at < piece.length; at++) {
      const byte = piece[at];
      if (byte === LF || byte === CR) {
        if (this.#state === 'header') {
          out[length++] = LF;
          this.#openRecord(this.#written + length);
        }
        if (byte === CR || this.#previous !== CR) this.#line++;
        this.#state = 'start';
      } else if (this.#state === 'bases' && isBase(byte)) {
        out[length++] = byte;
      } else if (this.#state === 'header') {
        if (this.#header.length < LONGEST_NAME) this.#header.push(byte);
      } else if (this.#state !== 'comment' && this.#startsBases(byte)) {
        out[length++] = byte;
      }
      this.#previous = byte;
    }
    this.#written += length;
    return out.subarray(0, length);
  }

  /** For a byte at the start of a line, or one among bases that is none. */
  #startsBases(byte: number): boolean {
    const atStart = this.#state === 'start';
    if (byte === SPACE || byte === 9 || (atStart && BYTE_ORDER_MARK.includes(byte))) return false;
    if (atStart && (byte === HEADER || byte === SEMICOLON)) {
      this.#state = byte === HEADER ? 'header' : 'comment';
      return false;
    }
    if (this.#records.length === 0)
      throw new Error(`line ${this.#line} comes before any ">" header, so this is not FASTA`);
    if (!isBase(byte))
      throw new Error(`line ${this.#line} has the byte 0x${byte.toString(16)} among its bases`);
    this.#state = 'bases';
    return true;
  }

  #openRecord(start: number): void {
    const [name] = Buffer.from(this.#header.splice(0)).toString().trim().split(/\s/);
    this.#records.push({ name, start });
  }
}
