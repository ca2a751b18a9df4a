/** Times one candidate, with its data on the device, and checks what it answers. */
import { WarpsmithError, type Device, type DeviceArray, type HostArray } from '@warpsmith/runtime';
import type { Workload } from './workload.js';

/** As much of a map as is tuned. */
export interface TunedMap {
  insert(keys: DeviceArray, values?: DeviceArray): Promise<void>;
  find(
    keys: DeviceArray,
    options: { out: { values?: DeviceArray; found: DeviceArray } },
  ): Promise<unknown>;
  size(): Promise<number>;
  dispose(): void;
}

export interface Timing {
  readonly insertSeconds: number;
  readonly findSeconds: number;
}

export class WrongResult extends WarpsmithError {}

const bytesOf = (array: HostArray): Buffer =>
  Buffer.from(array.buffer, array.byteOffset, array.byteLength);

async function secondsOf(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}

/** The workload, uploaded once. */
export class Bench {
  private constructor(
    private readonly device: Device,
    private readonly workload: Workload,
    private readonly keys: DeviceArray,
    private readonly queries: DeviceArray,
    private readonly values?: DeviceArray,
  ) {}

  static async open(device: Device, workload: Workload): Promise<Bench> {
    const { keys, queries, values } = workload;
    return new Bench(
      device,
      workload,
      await device.upload(keys),
      await device.upload(queries),
      values && (await device.upload(values)),
    );
  }

  /** One round on a new map. */
  async run(create: () => Promise<TunedMap>): Promise<Timing> {
    const { device, workload } = this;
    // New arrays, so that an earlier round's right answers cannot stand in for this one's.
    using found = await device.array('u8', workload.found.length);
    using values = this.values && (await device.array(this.values.type, workload.answers!.length));
    const map = await create();
    try {
      const insertSeconds = await secondsOf(() => map.insert(this.keys, this.values));
      const findSeconds = await secondsOf(() => map.find(this.queries, { out: { values, found } }));
      if ((await map.size()) !== workload.distinct) throw new WrongResult('its size is wrong');
      if (!bytesOf(await found.read()).equals(bytesOf(workload.found)))
        throw new WrongResult('it found the wrong keys');
      if (values && !bytesOf(await values.read()).equals(bytesOf(workload.answers!)))
        throw new WrongResult('it found wrong values');
      return { insertSeconds, findSeconds };
    } finally {
      map.dispose();
    }
  }
}
