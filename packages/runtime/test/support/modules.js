// Plain JavaScript, so that child processes can import it too.
import { readFileSync } from 'node:fs';

const read = (path) => readFileSync(new URL(path, import.meta.url), 'utf8');

/** `signature({ input: 'read' }, { factor: 'u32' })` */
export function signature(buffers, scalars = {}, shape = {}) {
  return {
    buffers: Object.entries(buffers).map(([name, access]) => ({ name, access })),
    scalars: Object.entries(scalars).map(([name, type]) => ({ name, type })),
    groupSize: 64,
    itemsPerGroup: 64,
    cooperative: false,
    ...shape,
  };
}

const kernels = {
  scale: signature({ input: 'read', output: 'write' }, { factor: 'u32' }),
  odd: signature({ input: 'read', output: 'write' }, {}, { itemsPerGroup: 256 }),
  visit: signature({ visits: 'write' }, {}, { groupSize: 1, itemsPerGroup: 1 }),
  scalars: signature(
    { skipped: 'unused', first: 'write', second: 'write', output: 'write' },
    { a: 'u32', b: 'i32', c: 'f32' },
  ),
};

export const cpuModule = {
  id: 'test',
  target: 'cpu',
  source: read('../../native/include/warpsmith_kernel.h') + read('kernels.cpp'),
  kernels: {
    ...kernels,
    inspect: signature({ subject: 'read', output: 'write' }),
    gate: signature({ flags: 'write' }),
    phases: signature({ turns: 'write' }),
    meet: signature({ arrivals: 'write' }),
  },
};

/** Compiles in a moment. Its kernel `answer` stores the given number. */
export function tinyCpuModule(answer, extra = '') {
  const source = `${read('../../native/include/warpsmith_kernel.h')}
    #define EXPORT extern "C" __attribute__((visibility("default")))
    EXPORT const uint32_t ws_kernel_abi = WS_KERNEL_ABI;
    EXPORT void ws_kernel_answer(const ws_kernel_launch* launch) {
      ${extra}
      *static_cast<uint32_t*>(launch->buffers[0]) = ${answer};
    }`;
  return { id: 'tiny', target: 'cpu', source, kernels: { answer: signature({ out: 'write' }) } };
}

/** `body` sees the invocation's number as `i`. */
export function shader({ buffers, scalars, groupSize }, body, declarations = '') {
  const fields = scalars.map(({ name, type }) => `${name}: ${type},`).join(' ');
  const bindings = buffers.map(({ name, access }, i) => {
    const mode = access === 'read' ? 'read' : 'read_write';
    const binding = `@group(0) @binding(${i + 1}) var<storage, ${mode}> ${name}: array<u32>;`;
    return access === 'unused' ? '' : binding;
  });
  return `${declarations}
    struct Launch { count: u32, ${fields} }
    @group(0) @binding(0) var<uniform> launch: Launch;
    ${bindings.join('\n')}
    @compute @workgroup_size(${groupSize})
    fn main(@builtin(workgroup_id) id: vec3u, @builtin(num_workgroups) groups: vec3u,
            @builtin(local_invocation_index) lane: u32) {
      let i = (id.y * groups.x + id.x) * ${groupSize} + lane;
      ${body}
    }`;
}

const bodies = {
  scale: 'if (i < launch.count) { output[i] = input[i] * launch.factor; }',
  odd: `if (i * 4 >= launch.count) { return; }
    var word = 0u;
    for (var k = 0u; k < 4 && i * 4 + k < launch.count; k++) {
      word |= (input[i * 4 + k] & 1) << (8 * k);
    }
    output[i] = word;`,
  visit: 'if (i < launch.count) { visits[i]++; }',
  scalars: `if (i > 0) { return; }
    if (launch.count > 1) { first[0] = second[0]; }
    output[0] = launch.a;
    output[1] = bitcast<u32>(launch.b);
    output[2] = bitcast<u32>(launch.c);`,
};

export const wgslModule = {
  id: 'test',
  target: 'wgsl',
  kernels,
  shaders: Object.fromEntries(
    Object.entries(bodies).map(([name, body]) => [name, { core: shader(kernels[name], body) }]),
  ),
};

export const moduleFor = (backend) => (backend.target === 'cpu' ? cpuModule : wgslModule);
