/** What the WGSL templates are given for one form of one kernel. */
import type { BufferResource, Kernel } from '../ir/nodes.js';
import { BOOL, U8 } from '../ir/types.js';
import { usageOf } from '../ir/usage.js';
import { declarationsView } from './declarations.js';
import { WgslPrinter, type Storage } from './wgsl-printer.js';

/** For each vector that holds a compared word, the mask bit of each of its components. */
function vectorBits(first: number, count: number): object[] {
  const vectors = [];
  for (let vector = first >> 2; vector * 4 < first + count; vector++) {
    const slots = [0, 1, 2, 3].map((component) => vector * 4 + component - first);
    const bits = slots.map((slot) => (slot >= 0 && slot < count ? `${2 ** slot}u` : '0u'));
    vectors.push({ vector, bits: bits.join(', ') });
  }
  return vectors;
}

/** `access` is that of the bindings, where another form shares them. */
export function wgslView(kernel: Kernel, cooperative: boolean, access?: readonly string[]): object {
  const { shape } = kernel;
  const usage = usageOf(kernel);
  const requests = shape.kind === 'requests' ? shape : undefined;
  const storageOf = (buffer: BufferResource): Storage => {
    if (buffer.element === U8) return 'bytes';
    if (usage.atomic.has(buffer) || usage.tallies.some((t) => t.buffer === buffer)) return 'atomic';
    const vectors =
      buffer === requests?.buckets &&
      requests.bucketWords % 4 === 0 &&
      !cooperative &&
      !usage.written.has(buffer);
    return vectors ? 'vectors' : 'plain';
  };
  const printer = new WgslPrinter(storageOf);
  const functions = usage.functions.map((func) => printer.function(func));
  const bufferView = (buffer: BufferResource): object => {
    const storage = storageOf(buffer);
    const writable =
      usage.written.has(buffer) ||
      storage === 'atomic' ||
      access?.[kernel.buffers.indexOf(buffer)] === 'write';
    const isAtomic = storage === 'atomic' || (storage === 'bytes' && writable);
    const plain = storage === 'vectors' ? 'vec4<u32>' : printer.type(buffer.element);
    return {
      name: buffer.name,
      binding: kernel.buffers.indexOf(buffer) + 1,
      element: isAtomic ? 'atomic<u32>' : plain,
      length: buffer.workgroupLength,
      writable,
      readByFours: printer.readByFours.has(buffer),
      [storage]: true,
    };
  };
  return {
    ...declarationsView(usage.functions, printer),
    comment: kernel.comment,
    shape: shape.kind,
    cooperative,
    functions,
    uses: Object.fromEntries([...printer.helpers].map((name) => [name, true])),
    masks: [...printer.masks].map(([name, { first, count, operator }]) => ({
      name,
      operator,
      first,
      count,
      vectors: vectorBits(first, count),
    })),
    uniforms: kernel.uniforms.map(({ name, type }) => ({
      name,
      type: type === BOOL ? 'u32' : printer.type(type),
    })),
    buffers: kernel.buffers.filter((buffer) => usage.used.has(buffer)).map(bufferView),
    workgroupArrays: kernel.workgroupArrays.map(bufferView),
    tallies: usage.tallies.map(({ name, buffer, index }) => ({ name, buffer: buffer.name, index })),
    requests: requests && {
      request: requests.request.name,
      seen: printer.type(requests.inspect.returns),
      key: printer.type(requests.key),
      keyWords: Array.from({ length: requests.key.length }, (_, word) => word),
      buckets: bufferView(requests.buckets),
      bucketWords: requests.bucketWords,
    },
  };
}
