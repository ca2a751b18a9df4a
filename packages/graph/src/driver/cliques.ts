/**
 * Finds maximal cliques level by level: count each state's children, scan, and write them. A level that
 * would pass its share of the budget is made in parts, and each part is followed to its end first.
 */
import type { Toolkit, Words } from '@warpsmith/toolkit';
import { CHILDREN, FOUND, MOST_CANDIDATES } from '../generated/launchers/index.mjs';
import { MOST_LEVEL_BYTES, Roots, chooseRoots } from './roots.js';
import type { SimpleGraph } from './simple.js';

export const USUAL_BUDGET = 2 ** 28;
const FIRST_RUN = 2 ** 16;

class Level {
  /** The counts of its states' children, and once there are any, their scan. */
  childStarts: Words;
  children = 0;
  taken = 0;
  found = 0;
  mostCandidates = 0;

  constructor(
    private readonly scratch: Toolkit,
    readonly length: number,
    readonly bytes: number,
    readonly states: Words,
    childCounts: Words,
    readonly flags: Words,
    readonly totals: Words,
  ) {
    this.childStarts = childCounts;
  }

  /** After the launch that fills it. */
  async count(): Promise<void> {
    const totals = await this.scratch.read(this.totals);
    this.children = totals[CHILDREN];
    this.found = totals[FOUND];
    this.mostCandidates = totals[MOST_CANDIDATES];
    if (this.children === 0) return;
    const counts = this.childStarts;
    this.childStarts = await this.scratch.scan(counts);
    this.scratch.release(counts);
  }

  free(): void {
    for (const array of [this.states, this.childStarts, this.flags, this.totals])
      this.scratch.release(array);
  }
}

export class CliqueSearch {
  /** The size of the newest level's cliques, which is also the number of levels in use. */
  size = 0;
  private readonly levels: Level[] = [];
  private roots = new Roots(0, 0, [0, 0, 0, 0]);
  private held = 0;

  /** `rows` is any of the scratch's arrays, to be replaced. */
  constructor(
    private readonly graph: SimpleGraph,
    private readonly scratch: Toolkit,
    private readonly minSize: number,
    private readonly budget: number,
    private rows: Words,
  ) {}

  /** Goes on to the next level that has maximal cliques, and returns how many. 0 is the end. */
  async advance(): Promise<number> {
    while (true) {
      while (this.size > 0 && this.newest().taken === this.newest().children) {
        this.newest().free();
        this.held -= this.newest().bytes;
        this.size -= 1;
      }
      if (this.size > 0) await this.expand(this.newest());
      else if (this.roots.first + this.roots.count < this.graph.vertexCount) await this.seed();
      else return 0;
      await this.newest().count();
      if (this.newest().found > 0) return this.newest().found;
    }
  }

  /** Those that `advance` has just counted. */
  async write(out: Words): Promise<void> {
    const graph = this.graph;
    const level = this.newest();
    const places = await this.scratch.scan(level.flags);
    await graph.kernels.writeCliques(
      level.length,
      graph.starts,
      graph.neighbours,
      graph.ids,
      this.roots.rowWords,
      this.roots.commonWords,
      level.states,
      places,
      this.size,
      out,
    );
    this.scratch.release(places);
  }

  async countAll(): Promise<number> {
    let total = 0;
    for (let found = await this.advance(); found > 0; found = await this.advance()) total += found;
    return total;
  }

  private newest(): Level {
    return this.levels[this.size - 1];
  }

  private lacking(): number {
    return Math.max(0, this.minSize - this.size);
  }

  private async addLevel(length: number): Promise<Level> {
    const scratch = this.scratch;
    const level = new Level(
      scratch,
      length,
      this.roots.levelBytes(length, this.size + 1),
      await scratch.words(length * this.roots.stateWords),
      await scratch.words(length + 1),
      await scratch.words(length + 1),
      await scratch.words(3),
    );
    if (this.size === this.levels.length) this.levels.push(level);
    else this.levels[this.size] = level;
    this.size += 1;
    this.held += level.bytes;
    return level;
  }

  private async seed(): Promise<void> {
    const graph = this.graph;
    this.scratch.release(this.rows);
    const wanted = this.roots.count === 0 ? FIRST_RUN : 2 * this.roots.count;
    const roots = await chooseRoots(
      graph,
      this.scratch,
      this.roots.first + this.roots.count,
      wanted,
      this.budget,
    );
    this.roots = roots;
    this.held = roots.rowBytes;
    this.rows = await this.scratch.words(roots.arcCount * roots.rowWords);
    await graph.kernels.writeRows(
      roots.arcCount,
      graph.starts,
      graph.laterCounts,
      graph.owners,
      graph.neighbours,
      roots.firstArc,
      roots.arcCount,
      roots.rowWords,
      this.rows,
    );
    const level = await this.addLevel(roots.count);
    await graph.kernels.seed(
      roots.count,
      graph.starts,
      graph.laterCounts,
      roots.first,
      this.rows,
      roots.rowWords,
      roots.commonWords,
      this.lacking(),
      level.states,
      level.childStarts,
      level.flags,
      level.totals,
    );
  }

  private async expand(parent: Level): Promise<void> {
    const roots = this.roots;
    // Each level has fewer candidates than the last, so no more than this many are still to come.
    const share = Math.min(MOST_LEVEL_BYTES, (this.budget - this.held) / parent.mostCandidates);
    const fitting = Math.max(1, Math.floor(share / roots.levelBytes(1, this.size + 1)));
    const length = Math.min(parent.children - parent.taken, fitting);
    const level = await this.addLevel(length);
    await this.graph.kernels.expand(
      parent.length,
      this.graph.starts,
      roots.first,
      this.rows,
      roots.rowWords,
      roots.commonWords,
      this.lacking(),
      parent.states,
      parent.childStarts,
      parent.taken,
      length,
      level.states,
      level.childStarts,
      level.flags,
      level.totals,
    );
    parent.taken += length;
  }
}

/** The search needs nothing of the caller's graph once `graph` has been made. */
export async function startCliques(
  graph: SimpleGraph,
  scratch: Toolkit,
  minSize: number,
  budget: number,
): Promise<CliqueSearch> {
  return new CliqueSearch(graph, scratch, minSize, budget, await scratch.words(0));
}
