/** Medit's tetrahedral meshes, and the points of Wavefront OBJ. */
import { beforeComment, integerOf, numberOf, quoted, type LineParser } from '../read-lines.js';

export interface MeshFile {
  /** x, y and z of each vertex. */
  readonly points: number[];
  /** Four vertices a cell, counted from 0. */
  readonly tetrahedra: number[];
}

/** Arrays of numbers end not far above four times this. */
const MOST_ROWS = 2 ** 24;

/** A keyword, then for a list its length and its rows. Line ends mean nothing, except to a comment. */
export class Medit implements LineParser<MeshFile> {
  readonly #mesh: MeshFile = { points: [], tetrahedra: [] };
  #section = '';
  /** The numbers that the section still lacks. Undefined until its length is read. */
  #left: number | undefined = 0;
  #column = 0;

  take(words: string[]): void {
    for (const word of beforeComment(words, '#')) {
      if (this.#section === 'end') return;
      if (/^[a-z]/i.test(word) && !this.#isOpen()) this.#open(word);
      else if (this.#section === '')
        throw new Error(`a Medit file starts with MeshVersionFormatted, not ${quoted(word)}`);
      else this.#takeNumber(word);
    }
  }

  finish(): MeshFile {
    if (this.#section === '') throw new Error('it is empty');
    if (this.#isOpen()) throw new Error(`it ends within its ${this.#section}`);
    return this.#mesh;
  }

  #isOpen(): boolean {
    return this.#left !== 0 && ['vertices', 'tetrahedra', 'dimension'].includes(this.#section);
  }

  #open(keyword: string): void {
    const name = keyword.toLowerCase();
    if (this.#section === '' && name !== 'meshversionformatted') {
      throw new Error(`a Medit file starts with MeshVersionFormatted, not ${quoted(keyword)}`);
    }
    if (name === 'vertices' && this.#mesh.points.length > 0)
      throw new Error('the vertices are listed twice');
    [this.#section, this.#left, this.#column] = [
      name === 'tetrahedrons' ? 'tetrahedra' : name,
      undefined,
      0,
    ];
  }

  /** Each row ends in a label, which is skipped, as are the other sections. */
  #takeNumber(word: string): void {
    const { points, tetrahedra } = this.#mesh;
    const width = this.#section === 'vertices' ? 4 : 5;
    if (this.#section === 'dimension') {
      this.#left = 3 - integerOf(word, 'the dimension', 3, 3);
    } else if (this.#section !== 'vertices' && this.#section !== 'tetrahedra') {
      return;
    } else if (this.#left === undefined) {
      this.#left = width * integerOf(word, `the number of ${this.#section}`, 0, MOST_ROWS);
    } else {
      if (this.#left-- === 0) throw new Error(`there are more ${this.#section} than were stated`);
      if (++this.#column % width === 0)
        integerOf(word, 'the label that ends a row', -(2 ** 31), 2 ** 32);
      else if (width === 4) points.push(numberOf(word, 'a coordinate'));
      else tetrahedra.push(integerOf(word, 'a vertex', 1, points.length / 3) - 1);
    }
  }
}

/** Faces are checked but not kept, and other statements are skipped. */
export class Obj implements LineParser<number[]> {
  readonly #points: number[] = [];
  #continued: string[] = [];

  take(line: string[]): void {
    const words = [...this.#continued.splice(0), ...beforeComment(line, '#')];
    if (words.at(-1)?.endsWith('\\')) {
      this.#continued = [...words.slice(0, -1), words.at(-1)!.slice(0, -1)].filter(Boolean);
      return;
    }
    const [keyword, ...rest] = words;
    if (keyword === undefined) return;
    if (!/^[a-z][a-z_\d]*$/i.test(keyword) || /^v\d/i.test(keyword))
      throw new Error(`${quoted(keyword)} is no OBJ statement`);
    if (keyword.toLowerCase() === 'v') this.#takePoint(rest);
    if (keyword.toLowerCase() === 'f') this.#checkFace(rest);
  }

  finish(): number[] {
    if (this.#continued.length > 0) throw new Error('it ends within a continued line');
    if (this.#points.length === 0)
      throw new Error('it has no "v" lines, so it is no OBJ file with points');
    return this.#points;
  }

  /** A weight or a colour may follow. */
  #takePoint(words: string[]): void {
    if (this.#points.length === 3 * MOST_ROWS)
      throw new Error('this example reads at most 2^24 points');
    const numbers = Array.from({ length: Math.max(3, words.length) }, (_, i) =>
      numberOf(words[i], 'a coordinate'),
    );
    this.#points.push(...numbers.slice(0, 3));
  }

  /** A negative vertex counts back from the last so far. */
  #checkFace(corners: string[]): void {
    if (corners.length < 3) throw new Error(`a face has at least 3 corners, not ${corners.length}`);
    for (const corner of corners) {
      const vertex = integerOf(
        corner.split('/')[0],
        'a face’s vertex',
        -this.#points.length / 3,
        MOST_ROWS,
      );
      if (vertex === 0) throw new Error('a face’s vertices count from 1, not 0');
    }
  }
}
