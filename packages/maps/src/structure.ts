import { Scratch } from '@warpsmith/multisplit/driver/scratch';
import type { Device } from '@warpsmith/runtime';
import {
  CallQueue,
  backendOf,
  checkOptions,
  offerView,
  saveSnapshot,
  type Call,
  type Columns,
  type Input,
  type Memory,
  type Saved,
  type SnapshotDestination,
} from '@warpsmith/runtime/structure';
import type { Terms, ViewDriver } from './driver/view.js';
import type { KeyType } from './parameters.js';
import { inRows } from './rows.js';

/** Checks a call's arguments now. What it returns runs in turn. */
type Prepare<Driver> = (call: Call) => (driver: Driver, scratch: Scratch) => Promise<unknown>;

/** The `out` of a call's options, whose own fields must be among `names`. */
export function outOf(where: string, options: unknown, names?: readonly string[]): unknown {
  checkOptions(where, options, ['out']);
  const out = (options as { out?: unknown } | undefined)?.out;
  if (names) checkOptions(`${where}: out`, out, names);
  return out;
}

/** Memory on a device, and its driver. Calls take effect in call order, awaited or not. */
export abstract class Structure<K extends KeyType, Driver extends { free(): void }> {
  readonly #queue: CallQueue;
  readonly #driver: Driver;
  readonly #name: string;
  #spec: object = {};

  protected constructor(
    name: string,
    readonly device: Device,
    readonly key: K,
    driver: Driver,
    readonly keyLength = 1,
  ) {
    this.#queue = new CallQueue(device, name);
    this.#driver = driver;
    this.#name = name;
  }

  /** Gives a snapshot's bytes, or writes them to a file, atomically, or to a stream. */
  save<To extends SnapshotDestination | undefined = undefined>(to?: To): Promise<Saved<To>> {
    return saveSnapshot(to, this.#name, this.#spec, () => this.contents());
  }

  /** Frees the memory once the calls already made have finished. */
  dispose(): void {
    this.#queue.dispose(() => this.#driver.free());
  }

  [Symbol.dispose](): void {
    this.dispose();
  }

  /** What a snapshot holds, from one call. */
  protected abstract contents(): Promise<Columns>;

  /** Keeps the spec for snapshots. */
  protected withSpec(spec: object): this {
    this.#spec = spec;
    return this;
  }

  protected run<T>(prepare: Prepare<Driver>): Promise<T> {
    return this.#queue.run((call) => {
      const body = prepare(call);
      return async () => {
        const scratch = new Scratch(backendOf(this.device));
        try {
          return (await body(this.#driver, scratch)) as T;
        } finally {
          scratch.free();
        }
      };
    });
  }

  /** Lets launchers take `argument` for this structure. `view` is the `catalogKey` of its view. */
  protected offer<T extends object>(
    this: Structure<K, Driver & ViewDriver>,
    argument: T,
    view: string,
    { room, merge = 0 }: Partial<Terms> = {},
  ): T {
    return offerView(argument, {
      structure: this,
      view,
      lend: (threads, use) =>
        this.run(() => async (driver, scratch) => {
          const terms = { writes: threads !== undefined, room: room ?? threads ?? 0, merge };
          const lent = await driver.lend(scratch, terms);
          await use(lent);
          await driver.takeBack(scratch, terms, lent);
        }),
    });
  }

  protected keyInput(call: Call, keys: unknown): Input {
    return inRows(call.input('keys', this.key, keys), this.keyLength);
  }

  /** A call that takes only keys, and gives nothing. */
  protected runOnKeys(
    keys: unknown,
    body: (driver: Driver, scratch: Scratch, keys: Memory, length: number) => Promise<void>,
  ): Promise<void> {
    return this.run((call) => {
      const batch = this.keyInput(call, keys);
      return async (driver, scratch) => body(driver, scratch, await batch.memory(), batch.length);
    });
  }

  /** A call that gives a byte for each key. `where` names it. */
  protected flagKeys<Out>(
    where: string,
    keys: unknown,
    options: unknown,
    body: (
      driver: Driver,
      scratch: Scratch,
      keys: Memory,
      length: number,
      flags: Memory,
    ) => Promise<void>,
  ): Promise<Out> {
    return this.run((call) => {
      const batch = this.keyInput(call, keys);
      const flags = call.output('out', 'u8', batch.length, outOf(where, options));
      return async (driver, scratch) => {
        await body(driver, scratch, await batch.memory(), batch.length, await flags.memory());
        return flags.result();
      };
    });
  }

  /** The one write of a static structure, which is disposed of if that fails. */
  protected async loaded(prepare: Prepare<Driver>): Promise<this> {
    try {
      await this.run(prepare);
      return this;
    } catch (error) {
      this.dispose();
      throw error;
    }
  }
}
