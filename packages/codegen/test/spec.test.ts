import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import Ajv from 'ajv';
import { describe, expect, test } from 'vitest';
import { runGenerate } from '../src/cli/generate.js';
import { parseParameterFlags } from '../src/cli/flags.js';
import { OutputError, SpecError, generate } from '../src/index.js';
import { readSpecFile } from '../src/spec/read-file.js';
import { specSchema } from '../src/spec/schema.js';
import { loadRegistry } from '../src/spec/structures.js';
import { folderOf } from './support/compile.js';

const { structures } = await loadRegistry();
const slabHash = structures.find(({ name }) => name === 'slabhash');

const SPEC = { structure: 'slabhash', key: 'u64', bucketSize: 15, targets: ['cpu'] };
const CLEAN = JSON.stringify(SPEC, null, 2);
const utf16 = (text) => Buffer.from(text, 'utf16le');
const fileOf = (content) => join(folderOf({ 'spec.json': content }), 'spec.json');

test.for(
  Object.entries({
    'a byte-order mark': `\ufeff${CLEAN}`,
    'UTF-16 LE': utf16(`\ufeff${CLEAN}`),
    'UTF-16 BE': utf16(`\ufeff${CLEAN}`).swap16(),
    'UTF-16 LE with no mark': utf16(CLEAN),
    'UTF-16 BE with no mark': utf16(CLEAN).swap16(),
    CRLF: `// note\n${CLEAN}\n`.replaceAll('\n', '\r\n'),
    CR: `// note\n${CLEAN}\n`.replaceAll('\n', '\r'),
    comments: `// größe\n${CLEAN.replace('15', '/* slots */ 15')} // end`,
    'a comment in Windows-1252': Buffer.from(`/* café*/${CLEAN}`, 'latin1'),
    'trailing commas': CLEAN.replace('"cpu"', '"cpu",').replace(']', '],'),
    'a whole number with a point': CLEAN.replace('15', '15.0'),
  }),
)('a file with %s reads as a clean one', ([, content]) => {
  expect(readSpecFile(fileOf(content)).fields).toEqual(SPEC);
});

async function expectRefusal(what, flags, message, options = {}) {
  const out = join(folderOf(), 'out');
  const error = await runGenerate(what, flags, { out, ...options }).catch((error) => error);
  expect(error).toBeInstanceOf(SpecError);
  expect(error.message).toMatch(message);
  expect(existsSync(out)).toBe(false);
}

describe('a wrong spec gets its place and its fix, and writes nothing', () => {
  const withField = (text) => `{ "structure": "slabhash",\r\n  ${text} }`;

  test.for([
    [withField('"bucketSzie": 4'), /json:2:3: .*"bucketSzie"\. Did you mean "bucketSize"/],
    [withField('"bucket-size": 4'), /json:2:3: .*Did you mean "bucketSize"/],
    [withField('"target": ["cpu"]'), /json:2:3: .*Did you mean "targets"/],
    [withField('"__proto__": {}'), /json:2:3: .*no parameter "__proto__"/],
    [withField('"bucketSize": 33'), /json:2:3: bucketSize must be an integer from 1 to 32, not 33/],
    [withField('"bucketSize": "15"'), /json:2:3: bucketSize must be an integer/],
    [withField('"key": "f32", "lanes": 3'), /:2:3: key must be one of u32.*\n.*:2:17: lanes must/],
    [withField('"targets": ["wgls"]'), /json:2:3: unknown target "wgls". Did you mean "wgsl"/],
    [withField('"targets": []'), /json:2:3: targets must be a list of one or more/],
    [withField('"maxBytes": 64, "bucketCount": 4096'), /json:2:3: maxBytes 64 .* Use at least \d+/],
    [withField('"bucketCount": 536870912'), /json:2:3: bucketCount .* Use at most \d+/],
    [withField('"seed": 1, "seed": 2'), /json:2:14: "seed" is given twice/],
    [withField('"seed": 1 "key": "u32"'), /json:2:13: add a comma/],
    [withField('“key”: “u32”'), /json:2:3: .*straight double quotes/],
    ['{ "structure": "slabhsah" }', /json:1:3: unknown structure .*Did you mean "slabhash"/],
    ['{ "structur": "slabhash" }', /json:1:3: .*Did you mean "structure"/],
    ['{}', /json:1:1: the field "structure" is missing\. Use one of: .*slabhash/],
    ['', /json:1:1: a spec is one object/],
    ['[{}]', /json:1:1: a spec is one object/],
    ['{} {}', /json:1:4: a file holds one spec/],
  ])('%j', ([content, message]) => expectRefusal(fileOf(content), [], message));

  test.for([
    ['UTF-32', Buffer.from([0xff, 0xfe, 0, 0, 0x7b, 0, 0, 0]), /Save the spec as UTF-8/],
    ['deep nesting', '['.repeat(100_000), /too many brackets/],
    ['a huge file', ' '.repeat(2 ** 20) + CLEAN, /at most 1048576 bytes/],
  ])('%s', ([, content, message]) => expectRefusal(fileOf(content), [], message));

  test.for([
    ['missing.json', /^missing\.json: there is no such file/],
    ['./', /it is a folder/],
    ['slabhsh', /Did you mean "slabhash"/],
    ['slabmultimap --value none', /^--value: value must be one of u32/],
    ['slabhash --bucket-size', /^--bucket-size needs a value/],
    ['slabhash --bucket-size 1.5', /^--bucket-size: .*integer/],
    ['slabhash --bucket-count 4,096', /^--bucket-count: .*integer/],
    ['slabhash --seed -1', /^--seed: .*from 0/],
    ['slabhash --seed 1 --seed 2', /^--seed is given twice/],
    ['slabhash --hash ../x', /^--hash: hash must be one of/],
    ['slabhash --chekc', /^--chekc: /],
    ['slabhash u64', /^Unexpected "u64"/],
  ])('%s', ([line, message]) => {
    const [what, ...flags] = line.split(' ');
    return expectRefusal(what, flags, message);
  });

  test('--target', () =>
    expectRefusal('slabhash', [], /^--target: .*"cuda"/, { target: ['cdua'] }));

  test('in generate()', async () => {
    const out = join(folderOf(), 'out');
    await expect(generate({ ...SPEC, lanes: 3 }, { out })).rejects.toThrow(/^spec\.lanes: /);
    await expect(generate(null, { out })).rejects.toThrow(SpecError);
    await expect(generate(SPEC, {})).rejects.toThrow(OutputError);
    await expect(generate(SPEC, { out, chek: true })).rejects.toThrow(/chek.*check/);
    expect(existsSync(out)).toBe(false);
  });
});

test('flags take numbers, switches and their negations', () => {
  const words = '--seed 0xff --max-load=.5 --reorder --no-grow-buckets --key i32'.split(' ');
  const flags = [...parseParameterFlags(words, slabHash.parameters)];
  expect(Object.fromEntries(flags.map(([name, { value }]) => [name, value]))).toEqual({
    seed: 255,
    maxLoad: 0.5,
    reorder: true,
    growBuckets: false,
    key: 'i32',
  });
});

describe('the JSON Schema agrees with the generator', () => {
  const schema = JSON.parse(readFileSync(new URL('../schema.json', import.meta.url), 'utf8'));
  const validate = new Ajv({ keywords: ['allowComments', 'allowTrailingCommas'] }).compile(schema);

  test.for(structures)('on each field of $name', (structure) => {
    const parameters = Object.values(structure.parameters);
    const edges = parameters.flatMap(
      ({ choices, min, max }) => choices ?? (max ? [min - 1, min, min + 0.5, max, max + 1] : []),
    );
    const values = [...new Set(edges), null, true, '1', 'none', [], ['cpu'], ['cpu', 'gpu'], {}];
    const verdicts = new Set();
    for (const field of [...Object.keys(structure.parameters), 'targets', '$schema', 'other']) {
      for (const value of values) {
        const spec = { structure: structure.name, [field]: value };
        const { success } = specSchema(structure).safeParse(spec);
        expect(validate(spec), JSON.stringify(spec)).toBe(success);
        verdicts.add(success);
      }
    }
    expect(verdicts.size).toBe(2);
  });

  test('that a spec names a structure', () => {
    expect([SPEC, {}, { structure: 'other' }].map((spec) => validate(spec))).toEqual([
      true,
      false,
      false,
    ]);
  });
});
