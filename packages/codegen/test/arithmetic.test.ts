import { describeDevices } from '@warpsmith/conformance';
import { expect, test } from 'vitest';
import { TYPES, constant, mistake, operationsOf, spell } from './support/arithmetic.js';
import { folderOf, kernelSource, launch } from './support/compile.js';
import { testStrictCompilers } from './support/strict.js';

const IMPORT = `import { bitcast, f32, i32, i64, lowestBit, max, min, mulHigh, popcount, u32, u64,
  type Buffer, type ItemIndex } from '@warpsmith/codegen/kernel';\n`;

const sourceOf = (text) => kernelSource('source', {}, folderOf({ 'source.ts': IMPORT + text }));
const pairsOf = ({ edges }) => edges.flatMap((a) => edges.map((b) => [a, b]));
const isBinary = ({ text }) => /\bB\b/.test(text);

/** Each operation on two variables, and with a constant on either side, which prints differently. */
function formsOf(type) {
  return operationsOf(type).flatMap((operation) => {
    if (!isBinary(operation)) return [{ operation }];
    const moves = /<<|>>|[/%]/.test(operation.text);
    const rights = (moves ? type.edges : type.edges.slice(0, 4)).filter(
      (b) => !operation.refused(b),
    );
    return [
      { operation },
      ...[type.edges[0], type.edges[3]].map((a) => ({ operation, a })),
      ...rights.map((b) => ({ operation, b })),
    ];
  });
}

function kernelOf(type) {
  const forms = formsOf(type);
  const operand = (value, name) => (value === undefined ? name : constant(type, value));
  const stores = forms.map(
    ({ operation, a, b }, k) =>
      `out[first + ${k}] = ${spell(operation, operand(a, 'a'), operand(b, 'b'))};`,
  );
  return `export function ${type.name}Operations(
    index: ItemIndex, pairs: Buffer<${type.name}>, out: Buffer<u64>): void {
    const a = pairs[2 * index];
    const b = pairs[2 * index + 1];
    const first = index * ${forms.length};
    ${stores.join('\n')}
  }`;
}

const source = sourceOf(TYPES.map(kernelOf).join('\n'));

describeDevices(
  (_, device) => {
    test.for(TYPES)('$name at run time', async (type) => {
      const [pairs, forms] = [pairsOf(type), formsOf(type)];
      const items = pairs.flat().map((value) => (type.bits === 32 ? Number(value) : value));
      const out = new BigUint64Array(pairs.length * forms.length);
      const arrays = [type.Array.from(items), out];
      await launch(device(), source, `${type.name}Operations`, pairs.length, arrays);
      const mistakes = pairs.flatMap(([x, y], i) =>
        forms.flatMap(({ operation, a = x, b = y }, k) =>
          mistake(operation, a, b, out[i * forms.length + k]),
        ),
      );
      expect([...new Set(mistakes)]).toEqual([]);
    });
  },
  ({ thorough }) => thorough,
);

test.for(TYPES)('$name folds to the same values', (type) => {
  const cases = operationsOf(type).flatMap((operation) =>
    pairsOf(type)
      .filter(([, b]) => (isBinary(operation) ? !operation.refused(b) : b === type.edges[0]))
      .map(([a, b]) => ({ operation, a, b })),
  );
  const names = type.edges.map((value, i) => `const E${i} = ${constant(type, value)};`);
  const name = (value) => `E${type.edges.indexOf(value)}`;
  const stores = cases.map(
    ({ operation, a, b }) => `out[index] = ${spell(operation, name(a), name(b))};`,
  );
  const { ir } = sourceOf(`${names.join('\n')}
    export function folded(index: ItemIndex, out: Buffer<u64>): void { ${stores.join('\n')} }`)(
    'cpu',
  );
  const values = ir.kernels[0].shape.run.body.map(({ value }) => value.args[1]);
  expect(values.map(({ kind }) => kind)).toEqual(cases.map(() => 'literal'));
  expect(
    cases.flatMap(({ operation, a, b }, k) => mistake(operation, a, b, values[k].value)),
  ).toEqual([]);
});

testStrictCompilers(source);
