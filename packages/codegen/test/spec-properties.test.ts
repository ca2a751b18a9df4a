import fc from 'fast-check';
import { expect, test } from 'vitest';
import { SpecError } from '../dist/errors.js';
import { parseSpec } from '../dist/spec/read-file.js';
import { loadRegistry } from '../dist/spec/structures.js';
import { checkSpec } from '../dist/spec/validate.js';

const registry = await loadRegistry();
const runs = { numRuns: 400, seed: 1 };
const GOOD = '{ "structure": "slabhash", "key": "u64", "bucketSize": 4, "targets": ["wgsl"] }';

function expectVerdict(text) {
  try {
    expect(checkSpec(parseSpec(text, 'a.json'), registry).values.key).toMatch(/^[ui](32|64)$/);
  } catch (error) {
    expect(error, error.stack).toBeInstanceOf(SpecError);
    expect(error.message).toMatch(/^a\.json:\d+:\d+: /);
  }
}

test('an object’s fields are those that JSON.parse gives, whatever the layout', () => {
  const layout = fc.constantFrom(0, 2, '\t');
  const fields = fc.dictionary(
    fc.string(),
    fc.oneof(fc.string({ unit: 'binary' }), fc.integer(), fc.boolean()),
  );
  fc.assert(
    fc.property(fields, layout, (object, indent) => {
      const text = JSON.stringify(object, null, indent);
      const edited = `// A comment.\r\n${text.replaceAll('\n', '\r\n')} /* Another. */`;
      expect(Object.entries(parseSpec(edited, 'a.json').fields)).toEqual(
        Object.entries(JSON.parse(text)),
      );
    }),
    runs,
  );
});

test('a spec with any stretch replaced is accepted, or refused with its place', () => {
  const piece = fc.oneof(fc.string({ maxLength: 4 }), fc.json({ maxDepth: 2 }));
  fc.assert(
    fc.property(fc.nat(GOOD.length), fc.nat(8), piece, (at, cut, text) =>
      expectVerdict(GOOD.slice(0, at) + text + GOOD.slice(at + cut)),
    ),
    runs,
  );
});

test('so is one with any value in any field', () => {
  const structure = fc.constantFrom('slabhash', 'cuckoo', 'btree', 'flathash');
  const field = fc.constantFrom(
    'key',
    'bucketSize',
    'fanout',
    'maxLoad',
    'hash',
    'targets',
    'structure',
    '__proto__',
    'toString',
  );
  const fields = fc.dictionary(field, fc.oneof(fc.jsonValue(), fc.nat(40)), { maxKeys: 2 });
  fc.assert(
    fc.property(structure, fields, (name, others) =>
      expectVerdict(JSON.stringify({ structure: name, ...others })),
    ),
    runs,
  );
});
