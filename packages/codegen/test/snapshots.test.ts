import { expect, test } from 'vitest';
import { TEMPLATES } from '../src/compiler.js';
import { kernelSource } from './support/compile.js';

test('find, in both forms of WGSL', async () => {
  const constants = {
    KEY_WORDS: 1,
    VALUE: 'u32',
    SLOTS: 15,
    SLAB_WORDS: 32,
    HASH: 'murmur3',
    LANES: 32,
  };
  const { core, subgroup } = kernelSource('slabhash/table', constants, TEMPLATES)('wgsl').module
    .shaders.find;
  await expect(core).toMatchFileSnapshot('__snapshots__/find.wgsl');
  await expect(subgroup).toMatchFileSnapshot('__snapshots__/find.subgroup.wgsl');
});

test.for([
  ['cuda', 'cu'],
  ['cpu', 'cpp'],
])('a small kernel for %s, without the prelude', async ([target, extension]) => {
  const { source } = kernelSource('histogram', { BITS: 4 })(target).module;
  const own = source.slice(source.indexOf('namespace histogram_4 {'));
  await expect(own).toMatchFileSnapshot(`__snapshots__/histogram.${extension}`);
});
