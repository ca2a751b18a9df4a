import {
  ArgumentError,
  CompileError,
  DeviceError,
  DeviceLimitError,
  DeviceUnavailableError,
  openDevice,
  OutOfMemoryError,
} from '@warpsmith/runtime';
import { backendOf } from '@warpsmith/runtime/structure';
import { describe, expect, test, vi } from 'vitest';
import { expectRejection, expectSame, hasWebGpu, ownDevice, sequence } from './support/index.js';
import { shader, signature } from './support/modules.js';
import { createScaler } from './support/scaler.js';

const [COPY_SRC, COPY_DST, STORAGE] = [0x4, 0x8, 0x80];
const writesOne = signature({ output: 'write' });

/** Launches a kernel once, and returns the first word of its first buffer. */
async function runShader(device, kernel, forms, cooperative = false) {
  const backend = backendOf(device);
  const module = { id: 'one', target: 'wgsl', kernels: { k: kernel }, shaders: { k: forms } };
  const buffers = await Promise.all(kernel.buffers.map(() => backend.allocate(4)));
  await (await backend.load(module)).launch('k', 1, buffers, [], cooperative);
  return (await backend.readWords(buffers[0], 0, 1))[0];
}

function bufferOf({ gpuDevice }, data, usage = STORAGE | COPY_SRC | COPY_DST) {
  const buffer = gpuDevice.createBuffer({ size: data.byteLength, usage, mappedAtCreation: true });
  new data.constructor(buffer.getMappedRange()).set(data);
  buffer.unmap();
  return buffer;
}

describe.runIf(hasWebGpu)('WebGPU', () => {
  test('the subgroup form runs only when asked for and available', async ({ skip }) => {
    const kernel = { ...writesOne, cooperative: true };
    const forms = {
      core: shader(kernel, 'if (i == 0) { output[0] = 1; }'),
      subgroup: shader(
        kernel,
        'let two = subgroupMax(2u); if (i == 0) { output[0] = two; }',
        'enable subgroups;',
      ),
    };
    const without = await ownDevice('webgpu', { subgroups: false });
    expect(await runShader(without, kernel, forms, true)).toBe(1);
    const demand = openDevice(without.gpuDevice, { subgroups: true });
    await expectRejection(demand, DeviceUnavailableError, 'subgroups');

    const device = await ownDevice('webgpu');
    if (!device.subgroups) skip('the adapter has no subgroups');
    expect(await runShader(device, kernel, forms, true)).toBe(2);
    expect(await runShader(device, kernel, forms, false)).toBe(1);
    expect(await runShader(device, kernel, { core: forms.core }, true)).toBe(1);
  });

  test('a broken shader rejects, and the device lives on', async () => {
    const device = await ownDevice('webgpu');
    const run = (body, kernel = writesOne) =>
      runShader(device, kernel, { core: shader(writesOne, body) });
    await expectRejection(run('output[0] = nonsense;'), CompileError, /one\.k[^]*nonsense/);
    const readOnly = signature({ output: 'read' });
    await expectRejection(run('output[0] = 1;', readOnly), CompileError, 'one.k');
    expect(await run('if (i == 0) { output[0] = 3; }')).toBe(3);
  });

  test('default limits are named', async () => {
    const device = await ownDevice('webgpu', { limits: 'default' });
    const over = (call, name) => expectRejection(call, DeviceLimitError, name);
    const error = await over(device.array('u32', 2 ** 25 + 1), 'maxStorageBufferBindingSize');
    expect(error).toMatchObject({ limit: 2 ** 27, requested: 2 ** 27 + 4 });

    const run = (kernel, ...text) => runShader(device, kernel, { core: shader(kernel, ...text) });
    const nine = signature(Object.fromEntries([...'abcdefghj'].map((name) => [name, 'write'])));
    await over(run(nine, ''), 'maxStorageBuffersPerShaderStage');
    await over(run({ ...writesOne, groupSize: 512 }, ''), 'maxComputeInvocationsPerWorkgroup');
    const tile = 'var<workgroup> tile: array<u32, 5000>;';
    await over(run(writesOne, 'output[0] = tile[i];', tile), 'maxComputeWorkgroupStorageSize');
  });

  test("the adapter's limits are requested by default", async () => {
    // Kept for good, as Dawn requires.
    globalThis.secondGpu = (await import('webgpu')).create([]);
    const adapter = await globalThis.secondGpu.requestAdapter({
      powerPreference: 'high-performance',
    });
    const { limits } = (await openDevice('webgpu')).gpuDevice;
    expect(limits.maxStorageBufferBindingSize).toBe(adapter.limits.maxStorageBufferBindingSize);
    expect(limits.maxBufferSize).toBe(adapter.limits.maxBufferSize);
  });

  test("a caller's buffers are used in place, and never destroyed", async () => {
    const device = await ownDevice('webgpu');
    const scaler = await createScaler(device);
    const keys = bufferOf(device, sequence(5), STORAGE);
    const out = bufferOf(device, new Uint32Array(5).fill(9));
    const front = device.wrap(out, 'u32', 3);
    expect(front.gpuBuffer).toBe(out);
    await scaler.scale(device.wrap(keys, 'u32', 3), 2, front);
    front.dispose();
    expect([...(await device.wrap(out, 'u32').read())]).toEqual([0, 2, 4, 9, 9]);
    expect(await scaler.scale(keys, 3, out)).toBe(out);
    expectSame(await device.wrap(out, 'u32').read(), sequence(5, 3));
    const flags = await scaler.odd(keys, bufferOf(device, new Uint8Array(8).fill(9)));
    expect([...(await device.wrap(flags, 'u8', 5).read())]).toEqual([0, 1, 0, 1, 0]);
  });

  test('an unsuitable buffer is refused', async () => {
    const device = await ownDevice('webgpu');
    const scaler = await createScaler(device);
    const keys = bufferOf(device, sequence(3), STORAGE);
    const refused = (call, message) => expectRejection(call, ArgumentError, message);
    await refused(scaler.scale(bufferOf(device, sequence(3), COPY_SRC), 1), 'STORAGE');
    await refused(scaler.scale([1, 2], 1, keys), 'must have length 2, but has 3');
    await refused(scaler.scale(keys, 1, device.wrap(keys, 'u32')), 'overlap');
    await refused(device.wrap(keys, 'u32').read(), 'COPY_SRC');
    await refused(device.wrap(keys, 'u32').write([1, 2, 3]), 'COPY_DST');
    await refused((await createScaler(await openDevice('cpu'))).scale(keys, 1), 'device is cpu');
    expect(() => device.wrap(keys, 'u64')).toThrow('not a whole number of u64');
    expect(() => device.wrap(keys, 'u32', 4)).toThrow('needs 16 bytes, but has 12');

    const foreign = bufferOf(await ownDevice('webgpu'), sequence(3));
    await expectRejection(scaler.scale(foreign, 1), DeviceError, 'launching test.scale');
    keys.destroy();
    await expectRejection(scaler.scale(keys, 1), DeviceError, 'destroyed');
  });

  test("a caller's device is shared, keeps its error scopes, and survives close", async () => {
    const owner = await ownDevice('webgpu');
    const { gpuDevice } = owner;
    expect(await openDevice(gpuDevice)).toBe(owner);
    const guests = await Promise.all([1, 2].map(() => openDevice(gpuDevice, { subgroups: false })));
    const [good, bad] = await Promise.all(guests.map(createScaler));
    const destroyed = bufferOf(owner, sequence(1));
    destroyed.destroy();

    gpuDevice.pushErrorScope('validation');
    await Promise.all(
      Array.from({ length: 20 }, async (_, i) => {
        const failure = expectRejection(bad.scale(destroyed, 1), DeviceError, 'destroyed');
        expect([...(await good.scale([i], 2))]).toEqual([2 * i]);
        await failure;
      }),
    );
    expect(await gpuDevice.popErrorScope()).toBeNull();
    await expect(gpuDevice.popErrorScope()).rejects.toThrow();

    await guests[0].close();
    expectSame(await (await owner.upload(sequence(3))).read(), sequence(3));
  });

  test('running out of memory rejects, and a failed resize changes nothing', async () => {
    const device = await ownDevice('webgpu');
    const backend = backendOf(device);
    const memory = await backend.allocate(4);
    await backend.writeWords(memory, 0, [7]);
    // Stands in for a full GPU, by reporting an error in the scope that would catch one.
    const { gpuDevice } = device;
    const [push, pop] = [gpuDevice.pushErrorScope, gpuDevice.popErrorScope];
    const filters = [];
    gpuDevice.pushErrorScope = (filter) => (filters.push(filter), push.call(gpuDevice, filter));
    gpuDevice.popErrorScope = () => {
      const full = filters.pop() === 'out-of-memory';
      return pop.call(gpuDevice).then((error) => (full ? { message: 'full' } : error));
    };
    const error = await expectRejection(backend.resize(memory, 64), OutOfMemoryError, 'full');
    expect(error.requested).toBe(64);
    Object.assign(gpuDevice, { pushErrorScope: push, popErrorScope: pop });
    expect([memory.bytes, await backend.readWords(memory, 0, 1)]).toEqual([4, [7]]);
  });

  test.for([0, 1, 2])('a device lost at submit %i rejects every call', async (submits) => {
    const device = await ownDevice('webgpu');
    const scaler = await createScaler(device);
    const [keys, out] = [await device.upload(sequence(9)), await device.array('u32', 9)];
    const { queue } = device.gpuDevice;
    const submit = queue.submit.bind(queue);
    let left = submits;
    vi.spyOn(queue, 'submit').mockImplementation((commands) => {
      if (left-- === 0) device.gpuDevice.destroy();
      submit(commands);
    });
    // One submit with no read-back, then a launch and its read-back.
    const first = scaler.scale(keys, 2, out);
    if (submits === 0) await expectRejection(first, DeviceError, 'lost');
    else await first;
    await expectRejection(scaler.scale(keys, 2), DeviceError, 'lost');
    await expectRejection(out.read(), DeviceError, 'lost');
    await expectRejection(device.array('u32', 1), DeviceError, 'lost');
  });

  test('a shared device that was lost is replaced', async () => {
    const lost = await openDevice('webgpu');
    lost.gpuDevice.destroy();
    await lost.gpuDevice.lost;
    const fresh = await openDevice('webgpu');
    expectSame(await (await fresh.upload(sequence(3))).read(), sequence(3));
  });
});
