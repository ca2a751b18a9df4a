import { expect, test } from 'vitest';
import { selectDevices, testDevices } from '../src/devices.js';
import { isWide, keyTypes, valueTypes } from '../src/elements.js';
import { coveringPairs } from '../src/fixture.js';

test.for(testDevices)(
  '$name gets every key and value type, and a pair that is wide in both',
  (target) => {
    for (const values of [valueTypes, valueTypes.filter((value) => value !== 'none')]) {
      const pairs = coveringPairs(target, values);
      expect(new Set(pairs.map(({ key }) => key))).toEqual(new Set(keyTypes));
      expect(pairs.map(({ value }) => value)).toEqual(values);
      expect(pairs.some(({ key, value }) => isWide(key) && isWide(value))).toBe(true);
    }
  },
);

test('one CPU and one WebGPU device are thorough', () => {
  expect(testDevices.filter(({ thorough }) => thorough).map(({ kind }) => kind)).toEqual([
    'cpu',
    'webgpu',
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
  expect(() => selectDevices('webgup')).toThrow(/webgup.*webgpu-core/);
});
