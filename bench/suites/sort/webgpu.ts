/** Sort and multisplit on a GPU's own arrays: WebGPU beside its peer, or CUDA. */
import { argsort, multisplit, sort } from '@warpsmith/multisplit';
import type { Device, DeviceArray } from '@warpsmith/runtime';
import { checkArray } from '../../harness/check.js';
import { countOf } from '../../harness/size.js';
import type { Contender, Plan, Row } from '../../harness/suite.js';
import { timed } from '../../harness/timing.js';
import { randomColumns, sortedColumns, splitKeys, type Columns } from './webgpu-data.js';
import { playCanvas, type SortWork } from './webgpu-peer.js';

export const BUCKET_COUNTS = [2, 32, 256];
export const METHODS = ['direct', 'warp', 'block'] as const;

type Arrays<Name extends string> = Record<Name, DeviceArray<'u32'>>;

/** `call` gets an output array for each array of the model's. */
function ours<Name extends string>(
  device: Device,
  bits: number,
  model: (columns: Columns) => Record<Name, Uint32Array>,
  call: (input: Arrays<keyof Columns>, out: Arrays<Name>) => Promise<unknown>,
): Contender {
  return {
    name: 'warpsmith',
    async prepare(scope) {
      const columns = randomColumns(bits);
      const keys = scope.own(await device.upload(columns.keys));
      const values = scope.own(await device.upload(columns.values));
      const expected = Object.entries(model(columns)) as [Name, Uint32Array][];
      const out = {} as Arrays<Name>;
      for (const [name, { length }] of expected) {
        out[name] = scope.own(await device.array('u32', length));
      }
      return async () => {
        const { seconds } = await timed(() => call({ keys, values }, out));
        for (const [name, array] of expected) {
          checkArray(name, await out[name].read(), array);
          await out[name].write(new Uint32Array(array.length));
        }
        return { seconds };
      };
    },
  };
}

export function gpuPlan(
  rowsOf: (device: Device, bits: number) => Row[],
  device: Device,
  bits = device.software ? 20 : 24,
): Plan {
  const note = `2^${bits} random u32 keys. Arrays stay on the device, and the clock stops when it is idle.`;
  return { bits, notes: [note], rows: rowsOf(device, bits) };
}

export function gpuSortRows(device: Device, bits: number): Row[] {
  const row = (name: string, work: SortWork, contender: Contender): Row => ({
    name,
    items: countOf(bits),
    ours: contender,
    peers:
      device.kind === 'webgpu'
        ? [{ ...playCanvas(work, bits, device.software), atLeast: 1.5 }]
        : [],
  });
  const sortsKeys = ours(
    device,
    bits,
    ({ keys }) => ({ keys: keys.toSorted() }),
    ({ keys }, out) => sort(keys, { out }),
  );
  const sortsPairs = ours<keyof Columns>(device, bits, sortedColumns, ({ keys, values }, out) =>
    sort(keys, { values, out }),
  );
  const findsOrder = ours(
    device,
    bits,
    (columns) => ({ order: sortedColumns(columns).values }),
    ({ keys }, { order }) => argsort(keys, { out: order }),
  );
  return [
    row('sort u32 keys', 'keys', sortsKeys),
    row('sort u32 pairs', 'pairs', sortsPairs),
    row('argsort u32', 'argsort', findsOrder),
  ];
}

export function gpuMultisplitRows(device: Device, bits: number): Row[] {
  return BUCKET_COUNTS.flatMap((buckets) =>
    METHODS.map((method) => ({
      name: `multisplit, ${buckets} buckets, ${method}`,
      items: countOf(bits),
      ours: ours(
        device,
        bits,
        ({ keys }) => splitKeys(keys, buckets),
        ({ keys }, out) => multisplit(keys, { bits: [0, Math.log2(buckets)], method, out }),
      ),
    })),
  );
}
