import { expect, test } from 'vitest';
import { selectDevices, testDevices } from '../src/devices.js';
import { isWide, keyTypes, valueTypes } from '../src/elements.js';
import { coveringPairs } from '../src/fixture.js';

const usual = testDevices.filter(({ onRequest }) => !onRequest);
const teams = usual
  .filter(({ slow, thorough }) => !slow || thorough)
  .map((first) => ({
    name: first.slow ? `the emulated ${first.kind} devices together` : first.name,
    members: first.slow ? usual.filter(({ kind, slow }) => slow && kind === first.kind) : [first],
  }));

test.for(teams)('$name: every key and value type, and a pair wide in both', ({ members }) => {
  for (const values of [valueTypes, valueTypes.filter((value) => value !== 'none')]) {
    for (const turn of [0, 1]) {
      const pairs = members.flatMap((target) => coveringPairs(target, values, turn));
      expect(new Set(pairs.map(({ key }) => key))).toEqual(new Set(keyTypes));
      expect(pairs.map(({ value }) => value).sort()).toEqual([...values].sort());
      expect(pairs.some(({ key, value }) => isWide(key) && isWide(value))).toBe(true);
    }
  }
});

test.for(usual)('$name gets a wide key, and the other width on the next turn', (target) => {
  const [now, next] = [0, 1].map((turn) => coveringPairs(target, valueTypes, turn));
  expect(now.some(({ key }) => isWide(key))).toBe(true);
  const alike = now.filter(({ key }, i) => isWide(key) === isWide(next[i].key));
  expect(alike.filter(({ value }) => value !== 'u32')).toEqual([]);
});

test('one CPU device, one WebGPU device, the harness and a real GPU are thorough', () => {
  expect(testDevices.filter(({ thorough }) => thorough).map(({ kind }) => kind)).toEqual([
    'cpu',
    'webgpu',
    'cuda',
    'cuda',
  ]);
});

test('devices are selected by name or kind, and a misspelt one is an error', () => {
  const names = (list) => selectDevices(list).map(({ name }) => name);
  expect(selectDevices('')).toEqual(testDevices);
  expect(names('cpu-portable, webgpu')).toEqual([
    'cpu-portable',
    'webgpu-subgroups',
    'webgpu-core',
    'webgpu-default-limits',
  ]);
  expect(names('cuda')).toEqual(['cuda']);
  expect(names('cuda-harness')).toEqual(['cuda-harness']);
  expect(names('harness')).toEqual(
    ['', '-weak-cas', '-4', '-8', '-16', '-64'].map((suffix) => `cuda-harness${suffix}`),
  );
  expect(() => selectDevices('webgup')).toThrow(/webgup.*webgpu-core/);
});
