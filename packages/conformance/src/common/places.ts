import type { Device } from '@warpsmith/runtime';
import { expect, onTestFinished } from 'vitest';
import type { TestDevice } from '../devices.js';
import type { Column } from '../elements.js';
import { expectColumn } from '../expectations.js';

export interface Placed {
  /** What a caller passes to a table. */
  readonly handle: unknown;
  read(): Promise<Column>;
}

/** A place where a caller may keep a batch. */
export interface Place {
  readonly name: string;
  /** A length to test with. Odd where allowed, so that flags end inside a 32-bit word. */
  readonly length: number;
  put(data: Column): Promise<Placed>;
}

/** GPUBufferUsage, which is not a global in Node. */
export const usage = { mapRead: 1, copySource: 4, copyTarget: 8, uniform: 64, storage: 128 };

const JUNK = 0xa5;
const MARGIN = 8;

const bytesOf = (data: Column) => new Uint8Array(data.buffer, data.byteOffset, data.byteLength);

function viewLike(data: Column, buffer: ArrayBufferLike, offset = 0): Column {
  return Reflect.construct(data.constructor, [buffer, offset, data.length]);
}

/** An array like this one, full of what no result holds, to show any item left unwritten. */
export function junk(data: Column): Column {
  return viewLike(data, new Uint8Array(data.byteLength).fill(JUNK).buffer);
}

export async function expectFilled(
  returned: unknown,
  out: Placed,
  expected?: Column,
): Promise<void> {
  expect(returned === out.handle, 'the `out` array is returned').toBe(true);
  expectColumn(await out.read(), expected, 'out');
}

export function createBuffer(
  device: Device,
  size: number,
  flags = usage.storage | usage.copySource | usage.copyTarget,
): GPUBuffer {
  const buffer = device.gpuDevice!.createBuffer({ size, usage: flags });
  onTestFinished(() => buffer.destroy());
  return buffer;
}

async function inView(data: Column): Promise<Placed> {
  const bytes = new Uint8Array(data.byteLength + 2 * MARGIN).fill(JUNK);
  bytes.set(bytesOf(data), MARGIN);
  const view = viewLike(data, bytes.buffer, MARGIN);
  return {
    handle: view,
    async read() {
      const margins = [...bytes.subarray(0, MARGIN), ...bytes.subarray(-MARGIN)];
      expect(new Set(margins), 'the bytes around a view').toEqual(new Set([JUNK]));
      return view;
    },
  };
}

async function inDeviceArray(device: Device, data: Column): Promise<Placed> {
  const array = await device.upload(data);
  onTestFinished(() => array.dispose());
  return { handle: array, read: () => array.read() };
}

async function inGpuBuffer(device: Device, data: Column): Promise<Placed> {
  const gpu = device.gpuDevice!;
  const buffer = createBuffer(device, data.byteLength);
  gpu.queue.writeBuffer(buffer, 0, bytesOf(data).slice());
  return {
    handle: buffer,
    async read() {
      const staging = createBuffer(device, buffer.size, usage.mapRead | usage.copyTarget);
      const encoder = gpu.createCommandEncoder();
      encoder.copyBufferToBuffer(buffer, 0, staging, 0, buffer.size);
      gpu.queue.submit([encoder.finish()]);
      await staging.mapAsync(usage.mapRead);
      return viewLike(data, staging.getMappedRange().slice(0));
    },
  };
}

export function placesOn(target: TestDevice, device: () => Device): Place[] {
  const places: Place[] = [
    { name: 'views at an offset', length: 133, put: inView },
    { name: 'device arrays', length: 133, put: (data) => inDeviceArray(device(), data) },
  ];
  if (target.kind !== 'webgpu') return places;
  return [
    ...places,
    { name: 'GPUBuffers', length: 132, put: (data) => inGpuBuffer(device(), data) },
  ];
}
