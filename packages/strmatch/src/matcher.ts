import { openDevice, type Device } from '@warpsmith/runtime';
import {
  CallQueue,
  backendOf,
  checkOptions,
  loadSnapshot,
  runCall,
  saveSnapshot,
  type LoadOptions,
  type Saved,
  type SnapshotDestination,
  type SnapshotSource,
} from '@warpsmith/runtime/structure';
import {
  checkWanted,
  type Bytes,
  type MatcherOptions,
  type Patterns,
  type Text,
  type Wanted,
} from './arguments.js';
import { chunksOf, type Source, type StreamOptions } from './chunks.js';
import type { Searcher } from './driver/searcher.js';
import {
  answer,
  counting,
  listing,
  seeking,
  type All,
  type First,
  type Occurrences,
  type OutFor,
  type Query,
} from './queries.js';
import { columnsOf, matcherKind } from './snapshot.js';

/** One pattern, or a list of them, prepared on a device. Offsets are in bytes, and overlaps count. */
export class Matcher<P extends Patterns = Bytes> {
  readonly #queue: CallQueue;
  readonly #searcher: Searcher;
  readonly #wanted: Wanted;

  static async create<P extends Patterns>(
    patterns: P,
    options?: MatcherOptions,
  ): Promise<Matcher<P>> {
    const wanted = checkWanted('Matcher.create', patterns, options);
    const device = await openDevice(options?.device);
    const queue = new CallQueue(device, 'Matcher');
    return new Matcher(
      device,
      queue,
      await runCall(device, () => () => wanted.open(backendOf(device))),
      wanted,
    );
  }

  /** From what `save` wrote. `P` says whether that had one pattern or a list. */
  static load<P extends Patterns = Bytes>(
    source: SnapshotSource,
    options?: MatcherOptions & LoadOptions,
  ): Promise<Matcher<P>> {
    return loadSnapshot(
      matcherKind((patterns, spec) => Matcher.create(patterns as P, spec)),
      source,
      options,
    );
  }

  private constructor(
    readonly device: Device,
    queue: CallQueue,
    searcher: Searcher,
    wanted: Wanted,
  ) {
    this.#wanted = wanted;
    this.#queue = queue;
    this.#searcher = searcher;
  }

  /** Gives a snapshot's bytes, or writes them to a file, atomically, or to a stream. */
  save<To extends SnapshotDestination | undefined = undefined>(to?: To): Promise<Saved<To>> {
    const spec = { ...this.#wanted.spec, list: this.#wanted.isList };
    return saveSnapshot(to, 'Matcher', spec, () =>
      this.#queue.run(() => async () => columnsOf(this.#wanted)),
    );
  }

  /** Every match, in ascending order. */
  findAll(text: Text, options?: { readonly out?: undefined }): Promise<All<P>>;
  findAll<Out extends OutFor<P>>(text: Text, options: { readonly out: Out }): Promise<Out>;
  findAll(text: Text, options?: { readonly out?: unknown }): Promise<unknown> {
    return this.#ask((call, isList) => {
      checkOptions('findAll', options, ['out']);
      return listing(text, options?.out)(call, isList);
    });
  }

  count(text: Text): Promise<number> {
    return this.#ask(counting(text));
  }

  /** The first match that `findAll` would give, or -1. It stops reading soon after one. */
  findFirst(text: Text): Promise<First<P>> {
    return this.#ask(seeking(text));
  }

  /** The matches of a stream of any length, in order: one batch, perhaps empty, for each chunk. */
  async *findInStream(
    source: Source,
    options?: StreamOptions,
  ): AsyncGenerator<All<P, Float64Array>> {
    const { isList, lengths } = this.#searcher;
    for await (const { bytes, base, starts } of chunksOf(
      'findInStream',
      source,
      lengths.longest,
      options,
    )) {
      const found = await this.#ask<Uint32Array & Occurrences>(listing(bytes, undefined, starts));
      const offsets = new Float64Array(isList ? found.offsets : found).map(
        (offset) => base + offset,
      );
      yield (isList ? { ...found, offsets } : offsets) as All<P, Float64Array>;
    }
  }

  async countInStream(source: Source, options?: StreamOptions): Promise<number> {
    let total = 0;
    for await (const chunk of chunksOf(
      'countInStream',
      source,
      this.#searcher.lengths.longest,
      options,
    )) {
      total += await this.#ask<number>(counting(chunk.bytes, chunk.starts));
    }
    return total;
  }

  /** Frees the memory once the calls already made have finished. */
  dispose(): void {
    this.#queue.dispose(() => this.#searcher.free());
  }

  [Symbol.dispose](): void {
    this.dispose();
  }

  #ask<T>(query: Query): Promise<T> {
    return this.#queue.run((call) => {
      const body = query(call, this.#searcher.isList);
      return () => answer<T>(backendOf(this.device), this.#searcher, body);
    });
  }
}
