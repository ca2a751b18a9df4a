/** Graph files, told apart by their first line. */
import { beforeComment, integerOf, numberOf, quoted, type LineParser } from '../read-lines.js';

export interface GraphFile {
  /** Vertices are numbered from 0, in the order of their ids in the file. */
  readonly sources: number[];
  readonly targets: number[];
  readonly weights?: number[];
  readonly directed: boolean;
  readonly vertexCount: number;
  idOf(vertex: number): number;
}

const MOST_VERTICES = 2 ** 28;
/** Arrays of numbers end not far above this. */
const MOST_EDGES = 2 ** 26;

abstract class EdgeParser implements LineParser<GraphFile> {
  protected readonly sources: number[] = [];
  protected readonly targets: number[] = [];
  protected readonly weights: number[] = [];
  protected directed = false;

  /** Weights may be negative unless `forPaths`, since cliques ignore them. */
  constructor(private readonly forPaths: boolean) {}

  abstract take(words: string[]): void;
  abstract finish(): GraphFile;

  protected add(words: string[], least: number, most: number): void {
    const [source, target, weight, extra] = words;
    if (extra !== undefined)
      throw new Error(`an edge is two ids and perhaps a weight, but here ${quoted(extra)} follows`);
    if (this.sources.length === MOST_EDGES)
      throw new Error('this example reads at most 2^26 edges');
    if (this.sources.length > 0 && (weight !== undefined) !== this.weights.length > 0) {
      throw new Error(
        `this edge has ${weight === undefined ? 'no' : 'a'} weight, unlike those before it`,
      );
    }
    this.sources.push(integerOf(source, 'a vertex', least, most));
    this.targets.push(integerOf(target, 'a vertex', least, most));
    if (weight === undefined) return;
    this.weights.push(numberOf(weight, 'a weight'));
    if (this.forPaths && this.weights.at(-1)! < 0)
      throw new Error(`the weight ${weight} is negative`);
  }

  protected graph(
    vertexCount: number,
    vertexOf: (id: number) => number,
    idOf: (vertex: number) => number,
  ): GraphFile {
    const [sources, targets] = [this.sources.map(vertexOf), this.targets.map(vertexOf)];
    const weights = this.weights.length > 0 ? this.weights : undefined;
    return { sources, targets, weights, directed: this.directed, vertexCount, idOf };
  }
}

/** A format that states its sizes, and counts vertices from 1. */
abstract class SizedParser extends EdgeParser {
  protected vertexCount: number | undefined;
  protected edgeCount = 0;

  protected setSizes(vertices?: string, edges?: string): void {
    if (this.vertexCount !== undefined) throw new Error('the sizes are stated twice');
    this.vertexCount = integerOf(vertices, 'the number of vertices', 0, MOST_VERTICES);
    this.edgeCount = integerOf(edges, 'the number of edges', 0, MOST_EDGES);
  }

  protected addEdge(words: string[]): void {
    if (this.vertexCount === undefined) throw new Error('an edge comes before the "p" line');
    if (this.sources.length === this.edgeCount)
      throw new Error(`this is more than the ${this.edgeCount} edges that were stated`);
    this.add(words, 1, this.vertexCount);
  }

  protected isComplete(): boolean {
    return this.sources.length === this.edgeCount;
  }

  finish(): GraphFile {
    if (this.vertexCount === undefined) throw new Error('no line states its sizes');
    if (!this.isComplete())
      throw new Error(`it states ${this.edgeCount} edges, but ends after ${this.sources.length}`);
    return this.graph(
      this.vertexCount,
      (id) => id - 1,
      (vertex) => vertex + 1,
    );
  }
}

class MatrixMarket extends SizedParser {
  #field = '';

  take(words: string[]): void {
    if (this.#field === '') return this.#takeBanner(words.map((word) => word.toLowerCase()));
    const numbers = beforeComment(words, '%#');
    if (numbers.length === 0) return;
    if (this.vertexCount !== undefined) {
      const wanted = this.#field === 'pattern' ? 2 : 3;
      if (numbers.length === wanted) return this.addEdge(numbers);
      throw new Error(
        `an entry of a ${this.#field} matrix has ${wanted} numbers, not ${numbers.length}`,
      );
    }
    if (numbers.length !== 3 || Number(numbers[0]) !== Number(numbers[1])) {
      throw new Error('a graph’s sizes are its rows, as many columns, and its entries');
    }
    this.setSizes(numbers[0], numbers[2]);
  }

  #takeBanner([, object, format, field, symmetry]: string[]): void {
    const isKnown =
      ['pattern', 'integer', 'real', 'double'].includes(field) &&
      ['general', 'symmetric'].includes(symmetry);
    if (object !== 'matrix' || format !== 'coordinate' || !isKnown) {
      throw new Error(
        'a graph is a "matrix coordinate" that is pattern, integer or real, and general or symmetric',
      );
    }
    this.#field = field;
    this.directed = symmetry === 'general';
  }
}

class Dimacs extends SizedParser {
  take(all: string[]): void {
    const [first = 'c', ...words] = beforeComment(all, '%#');
    const kind = first.toLowerCase();
    // An "n" line gives a vertex a weight, which neither problem has a use for.
    if (kind.startsWith('c') || kind === 'n') return;
    if (kind === 'p') {
      this.setSizes(words[1], words[2]);
      this.directed = words[0].toLowerCase() === 'sp';
    } else if (
      kind === (this.directed ? 'a' : 'e') ||
      (kind === 'a' && this.vertexCount === undefined)
    )
      this.addEdge(words);
    else
      throw new Error(
        `a line here starts with c, p or ${this.directed ? 'a' : 'e'}, not ${quoted(first)}`,
      );
  }

  /** Some colouring files count each edge twice. */
  protected override isComplete(): boolean {
    return super.isComplete() || (!this.directed && 2 * this.sources.length === this.edgeCount);
  }
}

/** Ids may be sparse. It is directed if a comment says so, as SNAP's do. */
class EdgeList extends EdgeParser {
  #mayHaveTitles = true;

  take(all: string[]): void {
    if (/^#\s*directed\b/i.test(all.slice(0, 2).join(' '))) this.directed = true;
    const text = beforeComment(all, '#%').join(' ');
    if (text === '') return;
    // With spaces between the columns, a comma is a decimal one, and is refused.
    const words = text.split(
      /^[^ ,;]+ ?;/.test(text) ? / ?; ?/ : /^[^ ,]+ ?,/.test(text) ? / ?, ?/ : ' ',
    );
    const isTitles =
      this.#mayHaveTitles && words.length > 1 && words.every((word) => /^"?[a-z]/i.test(word));
    this.#mayHaveTitles = false;
    const fields = words.map((word) => word.replace(/^"(.*)"$/, '$1'));
    if (!isTitles) this.add(fields, 0, Number.MAX_SAFE_INTEGER);
  }

  finish(): GraphFile {
    if (this.sources.length === 0) throw new Error('it has no edges');
    const all = Float64Array.from(this.sources.concat(this.targets)).sort();
    const ids = all.filter((id, i) => id !== all[i - 1]);
    return this.graph(
      ids.length,
      (id) => firstFrom(ids.length, (i) => ids[i], id),
      (vertex) => ids[vertex],
    );
  }
}

/** The first of `count` ascending ids that is at least `id`. */
export function firstFrom(count: number, idOf: (vertex: number) => number, id: number): number {
  let [low, high] = [0, count];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (idOf(middle) < id) low = middle + 1;
    else high = middle;
  }
  return low;
}

export function graphParser(forPaths: boolean): LineParser<GraphFile> {
  const list = new EdgeList(forPaths);
  let parser: EdgeParser | undefined;
  return {
    take(words) {
      if (/^%+matrixmarket$/i.test(words[0])) parser ??= new MatrixMarket(forPaths);
      else if (/^[cp]$/i.test(words[0])) parser ??= new Dimacs(forPaths);
      // A comment could start any of them.
      else if (!/^[#%]/.test(words[0])) parser ??= list;
      (parser ?? list).take(words);
    },
    finish: () => (parser ?? list).finish(),
  };
}
