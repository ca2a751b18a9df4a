import type { Device, DeviceArray } from '@warpsmith/runtime';
import { SlabHash } from '@warpsmith/slabhash';
import { type Timed, timed } from '../../harness/timing.js';
import type { Answers, Keys, KeyType, MixedBatch, Pairs } from './data.js';
import { emptyAnswers, type MutableTable, type TableKind } from './table.js';

export interface SlabOptions {
  key?: KeyType;
  bucketSize?: number;
  reorder?: boolean;
  schedule?: 'thread' | 'cooperative';
}

/** Written over `out` before each find, so that an earlier round's answers cannot pass. */
const RUBBISH = 0x55;

/** What the benchmarks use of any of our maps. */
export type OurMap = Pick<
  SlabHash<KeyType, 'u32'>,
  'insert' | 'find' | 'erase' | 'size' | 'dispose'
> &
  Partial<Pick<SlabHash<KeyType, 'u32'>, 'apply'>> & { stats(): Promise<{ bytes: number }> };

/** Host arrays in, newly allocated host arrays out. */
class OurTable implements MutableTable {
  #map?: OurMap;

  constructor(
    protected readonly device: Device,
    private readonly create: () => Promise<OurMap>,
  ) {}

  protected get map(): OurMap {
    if (!this.#map) throw new Error('the table has not been built');
    return this.#map;
  }

  async build(pairs: Pairs, _reserve: number, repeats: number): Promise<number> {
    let seconds = 0;
    for (let repeat = 0; repeat < repeats; repeat++) {
      this.#map?.dispose();
      this.#map = await this.create();
      seconds += await this.insert(pairs);
    }
    return seconds;
  }

  protected async insert({ keys, values, merge }: Pairs): Promise<number> {
    return (await this.time(() => this.map.insert(keys, values, { merge }))).seconds;
  }

  find(keys: Keys, repeats: number): Promise<Timed<Answers[]>> {
    return this.time(async () => {
      const answers: Answers[] = [];
      while (answers.length < repeats) answers.push(await this.map.find(keys));
      return answers;
    });
  }

  async erase(keys: Keys): Promise<number> {
    return (await this.time(() => this.map.erase(keys))).seconds;
  }

  apply({ ops, keys, values }: MixedBatch): Promise<Timed<Answers>> {
    return this.time(() => this.map.apply!(ops, keys, values));
  }

  size(): Promise<number> {
    return this.map.size();
  }

  async bytes(): Promise<number> {
    return (await this.map.stats()).bytes;
  }

  dispose(): void {
    this.#map?.dispose();
  }

  /** A GPU call may resolve once its work is queued, so the clock runs until the queue is idle. */
  protected async time<T>(work: () => Promise<T>): Promise<Timed<T>> {
    if (this.device.kind === 'cpu') return timed(work);
    const idle = (): Promise<unknown> =>
      this.device.gpuDevice?.queue.onSubmittedWorkDone() ?? this.map.size();
    await idle();
    return timed(async () => {
      const result = await work();
      await idle();
      return result;
    });
  }
}

/** Finds write to host arrays that exist already, as the C++ peers' finds do. */
class PreallocatedTable extends OurTable {
  override find(keys: Keys, repeats: number): Promise<Timed<Answers[]>> {
    const out = emptyAnswers(keys.length);
    out.values.fill(RUBBISH);
    out.found.fill(RUBBISH);
    return this.time(async () => {
      for (let repeat = 0; repeat < repeats; repeat++) await this.map.find(keys, { out });
      return [out];
    });
  }
}

/** The arguments and results of inserts and finds stay on the device while the clock runs. */
class ResidentTable extends OurTable {
  protected override async insert({ keys, values, merge }: Pairs): Promise<number> {
    const onDevice = [await this.device.upload(keys), await this.device.upload(values)] as const;
    try {
      return (await this.time(() => this.map.insert(...onDevice, { merge }))).seconds;
    } finally {
      disposeAll(onDevice);
    }
  }

  override async find(keys: Keys, repeats: number): Promise<Timed<Answers[]>> {
    const queries = await this.device.upload(keys);
    const values = await this.device.upload(new Uint32Array(keys.length).fill(RUBBISH));
    const found = await this.device.upload(new Uint8Array(keys.length).fill(RUBBISH));
    try {
      const { seconds } = await this.time(async () => {
        for (let repeat = 0; repeat < repeats; repeat++) {
          await this.map.find(queries, { out: { values, found } });
        }
      });
      return { seconds, result: [{ values: await values.read(), found: await found.read() }] };
    } finally {
      disposeAll([queries, values, found]);
    }
  }
}

function disposeAll(arrays: readonly Pick<DeviceArray, 'dispose'>[]): void {
  for (const array of arrays) array.dispose();
}

const TABLES = { host: OurTable, out: PreallocatedTable, device: ResidentTable };

export type Placement = keyof typeof TABLES;

export function ours(
  name: string,
  device: Device,
  arrays: Placement,
  create: () => Promise<OurMap>,
): TableKind {
  return { name, open: () => new TABLES[arrays](device, create) };
}

export function slabHash(device: Device, arrays: Placement, options: SlabOptions = {}): TableKind {
  return ours('SlabHash', device, arrays, () =>
    SlabHash.create<KeyType, 'u32'>({ ...options, device }),
  );
}
