/** What the CPU and CUDA templates are given. A kernel becomes a struct of its parameters. */
import { capitalise } from '../frontend/names.js';
import type { Kernel, Module } from '../ir/nodes.js';
import { BOOL } from '../ir/types.js';
import { usageOf } from '../ir/usage.js';
import { CppPrinter } from './cpp-printer.js';
import { declarationsView } from './declarations.js';

function kernelView(kernel: Kernel, ordersRequests: boolean): object {
  const { shape } = kernel;
  const usage = usageOf(kernel);
  const requests = shape.kind === 'requests' ? shape : undefined;
  const writesBuckets = requests !== undefined && usage.written.has(requests.buckets);
  const owned = writesBuckets && ordersRequests ? requests.buckets : undefined;
  const printer = new CppPrinter({ atomic: usage.atomic, owned });
  return {
    name: kernel.name,
    comment: kernel.comment,
    struct: `${capitalise(kernel.name)}Kernel`,
    shape: shape.kind,
    buffers: kernel.buffers.map((buffer) => {
      const writable = usage.written.has(buffer) || usage.atomic.has(buffer);
      const pointer = `${writable ? '' : 'const '}${printer.type(buffer.element)}*`;
      return { name: buffer.name, pointer, used: usage.used.has(buffer) };
    }),
    uniforms: kernel.uniforms.map(({ name, type }) => ({
      name,
      type: printer.type(type),
      passedAs: type === BOOL ? 'u32' : printer.type(type),
    })),
    workgroupArrays: kernel.workgroupArrays.map(({ name, element, workgroupLength }) => ({
      name,
      type: printer.type(element),
      length: workgroupLength,
    })),
    tallies: usage.tallies.map(({ name, buffer, index }) => ({ name, buffer: buffer.name, index })),
    requests: requests && {
      request: requests.request.name,
      seen: printer.type(requests.inspect.returns),
      buckets: requests.buckets.name,
      bucketWords: requests.bucketWords,
      writesBuckets,
    },
    methods: usage.functions.filter((func) => func.bound).map((func) => printer.function(func)),
  };
}

export function cppView(module: Module, ordersRequests: boolean): object {
  const functions = [...new Set(module.kernels.flatMap((kernel) => usageOf(kernel).functions))];
  const printer = new CppPrinter();
  return {
    ...declarationsView(functions, printer),
    functions: functions.filter((func) => !func.bound).map((func) => printer.function(func)),
    kernels: module.kernels.map((kernel) => kernelView(kernel, ordersRequests)),
  };
}
