import { describeDevices } from '@warpsmith/conformance';
import {
  ArgumentError,
  DeviceError,
  DisposedError,
  argsort,
  multisplit,
  openDevice,
  record,
  sort,
} from '@warpsmith/multisplit';
import { CallQueue, backendOf } from '@warpsmith/runtime/structure';
import { expect, onTestFinished, test, vi } from 'vitest';

const [COPY_SRC, COPY_DST, STORAGE] = [0x4, 0x8, 0x80];
/** Nine tiles and a bit, so that the scan of 256 digits has two levels. */
const LENGTH = 9300;
const UNTOUCHED = 0xdeadbeef;

const tabulate = (length, at) => Uint32Array.from({ length }, (_, i) => at(i));
const keysFor = (seed, length = LENGTH) => tabulate(length, (i) => Math.imul(i + seed, 0x9e3779b1));
const untouched = (length = LENGTH) => new Uint32Array(length).fill(UNTOUCHED);

function padded(start, length = LENGTH) {
  const whole = untouched(length);
  whole.set(start);
  return whole;
}

function splitModel(keys, buckets, bucketOf) {
  const groups = Array.from({ length: buckets }, (_, b) =>
    [...keys].filter((key, i) => bucketOf(key, i) === b),
  );
  return {
    keys: Uint32Array.from(groups.flat()),
    offsets: tabulate(buckets + 1, (b) => groups.slice(0, b).flat().length),
  };
}

async function expectRejection(promise, errorClass, message) {
  await expect(promise).rejects.toThrow(errorClass);
  await expect(promise).rejects.toThrow(message);
}

/** The caller's side: plain WebGPU. */
function application(device) {
  const gpu = device.gpuDevice;
  const write = (buffer, data) => gpu.queue.writeBuffer(buffer, 0, data);
  return {
    gpu,
    write,
    read: (buffer) => device.wrap(buffer, 'u32').read(),
    buffer(data, usage = STORAGE | COPY_SRC | COPY_DST) {
      const buffer = gpu.createBuffer({ size: data.byteLength, usage, mappedAtCreation: true });
      new Uint32Array(buffer.getMappedRange()).set(data);
      buffer.unmap();
      onTestFinished(() => buffer.destroy());
      return buffer;
    },
    async submit(...parts) {
      gpu.pushErrorScope('validation');
      const encoder = gpu.createCommandEncoder();
      for (const part of parts) part.encode(encoder);
      gpu.queue.submit([encoder.finish()]);
      expect((await gpu.popErrorScope())?.message).toBeUndefined();
    },
  };
}

/** A pass that writes `keysFor(settings[0])`, and `settings[1]` as the count. */
function producer(gpu, settings, keys, count) {
  const code = `
    @group(0) @binding(0) var<storage> settings: array<u32>;
    @group(0) @binding(1) var<storage, read_write> keys: array<u32>;
    @group(0) @binding(2) var<storage, read_write> count: u32;
    @compute @workgroup_size(64) fn main(@builtin(global_invocation_id) id: vec3u) {
      if (id.x < arrayLength(&keys)) { keys[id.x] = (id.x + settings[0]) * 0x9e3779b1u; }
      if (id.x == 0) { count = settings[1]; }
    }`;
  const compute = { module: gpu.createShaderModule({ code }) };
  const pipeline = gpu.createComputePipeline({ layout: 'auto', compute });
  const entries = [settings, keys, count].map((buffer, i) => ({
    binding: i,
    resource: { buffer },
  }));
  const group = gpu.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries });
  return {
    encode(encoder) {
      const pass = encoder.beginComputePass();
      pass.setPipeline(pipeline);
      pass.setBindGroup(0, group);
      pass.dispatchWorkgroups(Math.ceil(LENGTH / 64));
      pass.end();
    },
  };
}

describeDevices(
  (target, outer) => {
    test('replays a sort of the keys and the count that an earlier pass writes', async () => {
      const { gpu, buffer, write, read, submit } = application(outer());
      const keys = buffer(untouched(), STORAGE);
      const count = buffer(Uint32Array.of(1), STORAGE);
      const [settings, sorted] = [buffer(new Uint32Array(2)), buffer(untouched())];
      const produce = producer(gpu, settings, keys, count);
      using recording = await record(gpu, async (device) => {
        await sort(keys, { device, count, out: { keys: sorted } });
      });
      for (const [seed, used] of [LENGTH, 1025, 0, 1, LENGTH + 1, 2 ** 32 - 1].entries()) {
        write(settings, Uint32Array.of(seed * 1000, used));
        write(sorted, untouched());
        await submit(produce, recording);
        const expected = keysFor(seed * 1000, Math.min(used, LENGTH)).sort();
        expect(await read(sorted), `count ${used}`).toEqual(padded(expected));
      }
    });

    test('runs nothing until the submit, and two recordings share an encoder', async () => {
      const { gpu, buffer, read } = application(outer());
      const keys = buffer(keysFor(1, 100));
      const [up, down] = [buffer(untouched(100)), buffer(untouched(100))];
      using first = await record(gpu, (device) => sort(keys, { device, out: { keys: up } }));
      using second = await record(gpu, (device) =>
        sort(up, { device, descending: true, out: { keys: down } }),
      );
      const encoder = gpu.createCommandEncoder();
      first.encode(encoder);
      second.encode(encoder);
      const commands = encoder.finish();
      expect([await read(up), await read(down)]).toEqual([untouched(100), untouched(100)]);
      gpu.queue.submit([commands]);
      expect(await read(up)).toEqual(keysFor(1, 100).sort());
      expect(await read(down)).toEqual(keysFor(1, 100).sort().reverse());
    });

    test('chains calls, awaited or not, on arrays of both devices and of the host', async () => {
      const { submit } = application(outer());
      using keys = await outer().array('u32', 2000);
      using grouped = await outer().array('u32', 2000);
      using order = await outer().array('u32', 2000);
      using offsets = await outer().array('u32', 101);
      const splitters = tabulate(99, (i) => (i + 1) * 4e7);
      const given = splitters.slice();
      using recording = await record(outer(), async (device) => {
        using sorted = await device.array('u32', 2000);
        await sort(keys, { device, descending: true, out: { keys: sorted } });
        void multisplit(sorted, { device, splitters: given, out: { keys: grouped, offsets } });
        void argsort(grouped, { device, out: order });
      });
      given.fill(0);
      for (const seed of [5, 70000]) {
        await keys.write(keysFor(seed, 2000));
        await submit(recording);
        const model = splitModel(
          keysFor(seed, 2000).sort().reverse(),
          100,
          (key) => splitters.filter((splitter) => splitter <= key).length,
        );
        expect({ keys: await grouped.read(), offsets: await offsets.read() }).toEqual(model);
        expect(await order.read()).toEqual(
          tabulate(2000, (i) => i).sort((a, b) => model.keys[a] - model.keys[b]),
        );
      }
    });

    test('counts bad bucket ids afresh at each replay', async () => {
      const { gpu, buffer, write, read, submit } = application(outer());
      const [keys, bucketIds] = [buffer(keysFor(3, 300)), buffer(untouched(300))];
      const [grouped, offsets, invalid] = [300, 101, 1].map((length) => buffer(untouched(length)));
      const out = { keys: grouped, offsets, invalid };
      using recording = await record(gpu, (device) =>
        multisplit(keys, { device, bucketIds, buckets: 100, count: [250], out }),
      );
      expect(await read(invalid)).toEqual(untouched(1));
      for (const range of [120, 100]) {
        const ids = tabulate(300, (i) => (i * 7) % range);
        write(bucketIds, ids);
        await submit(recording);
        const model = splitModel(keysFor(3, 250), 100, (_, i) => Math.min(ids[i], 99));
        const bad = ids.slice(0, 250).filter((id) => id >= 100).length;
        expect(await read(invalid)).toEqual(Uint32Array.of(bad));
        expect(await read(grouped)).toEqual(padded(model.keys, 300));
        expect(await read(offsets)).toEqual(model.offsets);
      }
    });

    if (!target.thorough) return;

    test('each replay starts from zeroed and uploaded arrays', async () => {
      const { gpu, write, read, submit } = application(outer());
      let arrays;
      using recording = await record(gpu, async (device) => {
        arrays = [await device.array('u32', 2), await device.upload(Uint32Array.of(4, 5))];
      });
      for (const { gpuBuffer } of arrays) write(gpuBuffer, untouched(2));
      await submit(recording);
      expect(await read(arrays[0].gpuBuffer)).toEqual(Uint32Array.of(0, 0));
      expect(await read(arrays[1].gpuBuffer)).toEqual(Uint32Array.of(4, 5));
    });

    test('calls share scratch memory, which is freed on dispose and on failure', async () => {
      const { gpu, buffer } = application(outer());
      const [keys, sorted] = [buffer(keysFor(0, 777)), buffer(untouched(777))];
      const sortTwice = async (device) => {
        await sort(keys, { device, out: { keys: sorted } });
        await sort(sorted, { device, out: { keys } });
      };
      // The device keeps what it makes for its pipelines.
      (await record(gpu, sortTwice)).dispose();
      const created = vi.spyOn(gpu, 'createBuffer');
      const destroyed = vi.spyOn(Object.getPrototypeOf(keys), 'destroy');
      onTestFinished(() => vi.restoreAllMocks());

      const recording = await record(gpu, sortTwice);
      expect(created.mock.calls.filter(([{ size }]) => size === keys.size)).toHaveLength(1);
      expect(destroyed).not.toHaveBeenCalled();
      recording.dispose();
      expect(destroyed).toHaveBeenCalledTimes(created.mock.calls.length);
      const failing = record(gpu, (device) => sortTwice(device).then(() => sort([1], { device })));
      await expect(failing).rejects.toThrow(ArgumentError);
      expect(destroyed).toHaveBeenCalledTimes(created.mock.calls.length);
    });

    test('refuses what cannot be recorded', async () => {
      const { gpu, buffer } = application(outer());
      const [keys, sorted, gone] = [0, 1, 2].map((seed) => buffer(keysFor(seed, 4)));
      gone.destroy();
      using stranger = await (await openDevice('cpu')).array('u32', 4);
      const cases = [
        [(device) => sort(keys, { device }), /to the host.*out\.keys/],
        [(device) => argsort(keys, { device, out: new Uint32Array(4) }), /to the host.* out\./],
        [(device) => device.wrap(keys, 'u32').read(), /cannot read from the device/],
        [(device) => backendOf(device).readWords(undefined, 0, 1), /cannot read from the device/],
        [(device) => new CallQueue(device, 'Table'), /Table cannot be made in a recording/],
        [(device) => record(device, () => {}), /already recording/],
        [(device) => argsort(stranger, { device, out: sorted }), /another device/],
        [undefined, /needs a function/],
      ];
      for (const [calls, message] of cases) {
        await expectRejection(record(gpu, calls), ArgumentError, message);
      }
      const nothing = () => {};
      await expectRejection(record('webgpu', nothing), ArgumentError, /needs a GPUDevice/);
      await expectRejection(record(await openDevice('cpu'), nothing), ArgumentError, /is cpu/);
      const onDestroyed = record(gpu, (device) => argsort(gone, { device, out: sorted }));
      await expectRejection(onDestroyed, DeviceError, /destroyed/);
    });

    test('refuses use after its end, or that of an array it needs', async () => {
      const { gpu, buffer } = application(outer());
      const keys = await outer().upload(keysFor(0, 4));
      const out = buffer(untouched(4));
      let inner;
      const recording = await record(outer(), (device) =>
        argsort(keys, { device: (inner = device), out }),
      );
      await expect(argsort(keys, { device: inner, out })).rejects.toThrow(DisposedError);
      const encoder = gpu.createCommandEncoder();
      expect(() => recording.encode(encoder.beginComputePass())).toThrow(ArgumentError);
      keys.dispose();
      expect(() => recording.encode(encoder)).toThrow(/DeviceArray .* disposed/);
      recording.dispose();
      expect(() => recording.encode(encoder)).toThrow(/recording has been disposed/);
    });
  },
  ({ name }) => name === 'webgpu-subgroups' || name === 'webgpu-core',
);
