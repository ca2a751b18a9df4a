import type { NativeProgram } from '../../harness/native-build.js';
import { NativePeer } from '../../harness/native-peer.js';
import { type Timed, timed } from '../../harness/timing.js';
import type { Answers, Keys, KeyType, MixedBatch, Pairs } from './data.js';
import { emptyAnswers, type MutableTable, type Table, type TableKind } from './table.js';

export class NativeTable implements MutableTable {
  constructor(readonly peer: NativePeer) {}

  build({ keys, values, merge }: Pairs, reserve: number, repeats: number): Promise<number> {
    return this.peer.call('build', keys, values, merge, reserve, repeats);
  }

  async find(keys: Keys, repeats: number): Promise<Timed<Answers[]>> {
    const seconds = await this.peer.call('find', keys, repeats);
    return { seconds, result: [await this.#answers(keys.length)] };
  }

  erase(keys: Keys): Promise<number> {
    return this.peer.call('erase', keys);
  }

  async apply({ ops, keys, values }: MixedBatch): Promise<Timed<Answers>> {
    const seconds = await this.peer.call('apply', ops, keys, values);
    return { seconds, result: await this.#answers(keys.length) };
  }

  size(): Promise<number> {
    return this.peer.call('size');
  }

  bytes(): Promise<number> {
    return this.peer.call('bytes');
  }

  dispose(): Promise<void> {
    return this.peer.dispose();
  }

  async #answers(length: number): Promise<Answers> {
    return {
      values: await this.peer.read('values', new Uint32Array(length)),
      found: await this.peer.read('found', new Uint8Array(length)),
    };
  }
}

const BOOST: NativeProgram = {
  name: 'boost_flat_map',
  needs: { header: 'boost/unordered/unordered_flat_map.hpp', debianPackage: 'libboost1.81-dev' },
};

const LIBCUCKOO: NativeProgram = {
  name: 'libcuckoo',
  needs: { header: 'libcuckoo/cuckoohash_map.hh', debianPackage: 'libcuckoo-dev' },
};

/** Finds run on all the threads, and writes on one. */
export function boost(threads: number, key: KeyType = 'u32'): TableKind {
  return { name: 'boost', open: () => new NativeTable(new NativePeer(BOOST, [key, threads])) };
}

export function libcuckoo(threads: number, key: KeyType = 'u32'): TableKind {
  const open = (): NativeTable => new NativeTable(new NativePeer(LIBCUCKOO, [key, threads]));
  return { name: 'libcuckoo', open };
}

/** Reads u32s as signed, because V8 would box those of 2^31 and above. */
const signed = (array: Keys): Int32Array =>
  new Int32Array(array.buffer, array.byteOffset, array.length);

/** Takes u32 keys, and keeps the last value of each. */
class MapTable implements Table {
  #map = new Map<number, number>();

  async build(pairs: Pairs, _reserve: number, repeats: number): Promise<number> {
    const [keys, values] = [signed(pairs.keys), signed(pairs.values)];
    const { seconds } = await timed(() => {
      for (let repeat = 0; repeat < repeats; repeat++) {
        const map = (this.#map = new Map<number, number>());
        for (let i = 0; i < keys.length; i++) map.set(keys[i], values[i]);
      }
    });
    return seconds;
  }

  find(queries: Keys, repeats: number): Promise<Timed<Answers[]>> {
    const [map, keys] = [this.#map, signed(queries)];
    const { values, found } = emptyAnswers(keys.length);
    return timed(() => {
      for (let repeat = 0; repeat < repeats; repeat++) {
        for (let i = 0; i < keys.length; i++) {
          const value = map.get(keys[i]);
          values[i] = value ?? 0;
          found[i] = value === undefined ? 0 : 1;
        }
      }
      return [{ values, found }];
    });
  }

  async size(): Promise<number> {
    return this.#map.size;
  }

  async bytes(): Promise<undefined> {
    return undefined;
  }

  dispose(): void {
    this.#map.clear();
  }
}

export const jsMap: TableKind<Table> = { name: 'JS Map', open: () => new MapTable() };
