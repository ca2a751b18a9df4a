/** Builds the words of the Aho-Corasick automaton, a level at a time. */
import { zeros } from './bytes.js';

/** A list of patterns is its first one's id + 1, or 0 if it is empty. */
export class Trie {
  private readonly firstChild: number[] = [];
  private readonly fallback: number[] = [0];
  private readonly depth: number[] = [0];
  private readonly byte: number[] = [0];
  private readonly firstOutput: number[] = [];
  /** For each state, the patterns that start with its bytes, until it has been expanded. */
  private readonly waiting: number[] = [1];
  /** Continues the one list, waiting or output, that each pattern is in. */
  private readonly following: number[] = [];
  /** The newest state for each byte. */
  private readonly newest: number[] = zeros(256);

  constructor(private readonly patterns: number[][]) {
    for (let id = 1; id <= patterns.length; id += 1) {
      this.following.push(id < patterns.length ? id + 1 : 0);
    }
    for (let state = 0; state < this.depth.length; state += 1) this.expand(state);
  }

  stateCount(): number {
    return this.depth.length;
  }

  stateWords(): number[] {
    const words: number[] = [];
    for (let state = 0; state < this.depth.length; state += 1) {
      words.push(this.firstChild[state]);
      words.push(this.fallback[state]);
      words.push(this.depth[state] * 256 + this.byte[state]);
      words.push(this.firstOutput[state]);
    }
    words.push(this.depth.length);
    return words;
  }

  outputWords(): number[] {
    const words: number[] = [];
    for (let id = 0; id < this.patterns.length; id += 1) {
      words.push(this.patterns[id].length);
      words.push(this.following[id]);
    }
    return words;
  }

  /** A fallback is shallower, and so has been expanded already. */
  private expand(state: number): void {
    this.firstChild.push(this.depth.length);
    this.firstOutput.push(state === 0 ? 0 : this.firstOutput[this.fallback[state]]);
    let item = this.waiting[state];
    while (item !== 0) {
      const pattern = this.patterns[item - 1];
      const rest = this.following[item - 1];
      if (pattern.length === this.depth[state]) {
        this.following[item - 1] = this.firstOutput[state];
        this.firstOutput[state] = item;
      } else {
        const child = this.childFor(state, pattern[this.depth[state]]);
        this.following[item - 1] = this.waiting[child];
        this.waiting[child] = item;
      }
      item = rest;
    }
  }

  private childFor(state: number, byte: number): number {
    if (this.newest[byte] < this.firstChild[state]) {
      this.newest[byte] = this.depth.length;
      this.fallback.push(this.fallbackOfChild(state, byte));
      this.depth.push(this.depth[state] + 1);
      this.byte.push(byte);
      this.waiting.push(0);
    }
    return this.newest[byte];
  }

  private fallbackOfChild(parent: number, byte: number): number {
    let state = parent;
    while (state !== 0) {
      state = this.fallback[state];
      for (let child = this.firstChild[state]; child < this.firstChild[state + 1]; child += 1) {
        if (this.byte[child] === byte) return child;
      }
    }
    return 0;
  }
}
