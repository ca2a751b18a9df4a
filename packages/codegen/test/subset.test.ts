import { relative } from 'node:path';
import { expect, test } from 'vitest';
import { Compiler } from '../src/compiler.js';
import { SubsetError } from '../src/errors.js';
import { folderOf } from './support/compile.js';

const PRELUDE = `import { atomicAdd, barrier, bitcast, bucketWord, f32, fence, i32, prefetchWords, serve, tally, u32, u64,
  workgroupArray, type Bucket, type Buffer, type Const, type ItemIndex, type Words,
} from '@warpsmith/codegen/kernel';
interface P { x: u32 }
interface Outer { p: P }
interface Request { bucket: u32; key: Words<1> }
function bump(p: P): u32 { p.x++; return p.x; }
function same(p: P): P { return p; }
function look(bucket: Bucket): u32 { return bucketWord(bucket, 0); }
`;

/** A source with this body in its kernel, and these declarations before it. */
const kernel = (body, top = '') => `${PRELUDE}${top}
export function k(n: ItemIndex, out: Buffer<u32>): void {
  const p: P = { x: n };
  ${body}
}`;
const top = (declarations, body = '') => kernel(body, declarations);
const served = (inspect, step, after = '', before = '') =>
  `const r: Request = { bucket: n, key: [n] }; ${before} serve(out, 4, r, ${inspect}, ${step}); ${after}`;
const [LOOK, DONE] = ['(b, key) => look(b)', '(seen) => seen === 0'];
const SHARED = [/changed and also shared/, /copy it field by field/];
const ORDER = [/order of evaluation/, /its own `const`/];
const FIXED = [/cannot be assigned/, /assign to a `let`/];

// Each row is a source with § at the fault, the problem, and the fix.
const CASES = {
  'a changed alias': [kernel('const a = p; §a.x = 1;'), ...SHARED],
  'a change behind an alias': [kernel('const a = p; bump(§p); out[0] = a.x;'), ...SHARED],
  'an alias made in a later round': [
    kernel('let a: P = { x: 0 }; while (a.x < n) { p.x++; §a = p; }'),
    ...SHARED,
  ],
  'an alias in a field': [kernel('const o: Outer = { p }; §o.p.x = 1;'), ...SHARED],
  'an alias of a field': [
    kernel('const o: Outer = { p: { x: n } }; const a = o.p; §a.x = 1;'),
    ...SHARED,
  ],
  'an alias through a choice': [kernel('const a: P = n > 0 ? p : { x: 0 }; §p.x = 1;'), ...SHARED],
  'an alias through a result': [kernel('const a = same(p); §p.x = 1;'), ...SHARED],
  'an alias left in an argument': [
    top(
      'function put(o: Outer, a: P): void { §o.p = a; }',
      'const o: Outer = { p: { x: 0 } }; put(o, p);',
    ),
    ...SHARED,
  ],
  'one struct twice in a result': [
    top(
      'interface Two { a: P; b: P } function two(): Two { const a: P = { x: 0 }; return { a, b: a }; }',
      'const t = two(); §t.a.x = 1;',
    ),
    ...SHARED,
  ],
  'aliased arguments': [
    top(
      'function f(o: Outer, a: P): u32 { o.p.x++; return a.x; }',
      'const o: Outer = { p: { x: 0 } }; f(§o, o.p);',
    ),
    /changes this argument/,
    /variable of its own/,
  ],
  'a changed temporary': [
    kernel('bump(§same(p));'),
    /changes this argument/,
    /variable of its own/,
  ],
  'a sum with a call that changes it': [kernel('§p.x += bump(p);'), ...ORDER],
  'an index that the value changes': [kernel('const w = [n, n]; §w[p.x] = bump(p);'), ...ORDER],
  'a load beside an atomic': [kernel('const a = §out[0] + atomicAdd(out, 0, 1);'), ...ORDER],
  'a tally in a tally': [
    top('function f(c: Buffer<u32>): u32 { tally(c, 0, 1); return 1; }', 'tally(out, 0, §f(out));'),
    /tallies too/,
    /its own `const`/,
  ],
  'an index with effects': [kernel('§out[bump(p)] += 1;'), /index has effects/, /its own `const`/],
  'a nested lazy choice': [
    kernel('const a = §1 + (n > 0 ? out[0] : 0);'),
    /cannot be nested/,
    /its own `const`/,
  ],
  'an assigned parameter': [kernel('§n = 1;'), ...FIXED],
  'an assigned parameter in brackets': [
    top('function f(a: u32): void { (§a)++; }', 'f(n);'),
    ...FIXED,
  ],
  'a word of a temporary': [kernel('§[out[0], n][0] = 1;'), ...FIXED],
  'a word of a buffer element': [
    top('export function j(i: ItemIndex, b: Buffer<Words<2>>): void { §b[i][0] = 1; }'),
    ...FIXED,
  ],
  'an assignment as a value': [
    kernel('let a = n; out[0] = §a = 1;'),
    /`=` is outside/,
    /statement of its own/,
  ],
  'a logical assignment': [kernel('let a = n > 0; §a &&= n > 1;'), /`&&=` is outside/, /&& \|\|/],
  'an increment as a value': [
    kernel('let a = n; out[§a++] = 1;'),
    /postfix/,
    /statement of its own/,
  ],
  'a label': [
    kernel('§outer: while (n > 0) while (n > 1) break outer;'),
    /labeled statement/,
    /flag/,
  ],
  'a switch': [kernel('§switch (n) {}'), /switch statement/, /`else if`/],
  'for-of': [kernel('§for (const a of [n]) out[0] = a;'), /for of/, /for \(let i/],
  'a closure': [kernel('const f = §() => n;'), /arrow function/, /top of the file/],
  'a cast': [kernel('out[0] = §n as u32;'), /as expression/, /u32\(x\)/],
  'a throw': [kernel('§throw n;'), /throw statement/, /driver/],
  var: [kernel('§var a = n;'), /`var`/, /`let`/],
  destructuring: [kernel('const §{ x } = p;'), /one name/, /let name = value/],
  'a global of JavaScript': [
    kernel('out[0] = §Math.min(n, 1);'),
    /`Math` is not defined/,
    /globals/,
  ],
  'a misspelt name': [kernel('§bumb(p);'), /`bumb` is not defined/, /did you mean `bump`/],
  'a length': [kernel('out[0] = out.§length;'), /no field `length`/, /pass lengths/],
  'a number as a condition': [kernel('if (§n) return;'), /expected boolean, found u32/, /x !== 0/],
  'mixed types': [kernel('const a = §n + i32(n);'), /expected u32, found i32/, /u32\(…\)/],
  'a constant that does not fit': [
    kernel('§out[0] = -1;'),
    /-1 does not fit u32/,
    /type that holds it/,
  ],
  'a fraction of integers': [
    kernel('const a = f32(n) * (§1 / 2);'),
    /1 \/ 2 is not whole/,
    /1\.0.*u32\(1\)/,
  ],
  'an unsigned shift of a negative': [
    kernel('const a = §-1 >>> n;'),
    /does not apply to i32/,
    /u32 or u64/,
  ],
  'a shift past the width': [kernel('const a = §n << 32;'), /shift by 32/, /less than 32/],
  'a division by zero': [kernel('const a = §n % 0;'), /divides by zero/, /guard/],
  'a 64-bit division': [kernel('const a = §u64(n) / 3;'), /64-bit division/, /mulHigh/],
  'an infinite constant': [kernel('const a = §bitcast<f32>(0x7f800000);'), /infinite/, /u32/],
  'a cast to another size': [
    kernel('const a = §bitcast<u64>(n);'),
    /differ in size/,
    /same number/,
  ],
  'compared structs': [kernel('const a = §p === p;'), /does not apply to P/, /one at a time/],
  'a word past the end': [kernel('const w = [n, n]; out[0] = §w[2];'), /no word 2/, /below 2/],
  'a run-time value as a constant': [
    top('function f(a: Const<u32>): void {}', 'f(§n);'),
    /generation time/,
    /literal/,
  ],
  recursion: [top('§function f(a: u32): u32 { return f(a); }', 'f(n);'), /recurse/, /loop/],
  'a missing return': [
    top('§function f(a: u32): u32 { if (a > 0) return 1; }', 'f(n);'),
    /without a value/,
    /`return`/,
  ],
  'the type number': [
    top('function f(a: §number): void {}', 'f(n);'),
    /not a kernel type/,
    /u32, i32/,
  ],
  'fields that are spelt alike': [
    top('interface Q { a$b: u32; §a_b: u32 }', 'const q: Q = { a$b: 1, a_b: 2 };'),
    /both written `a_b`/,
    /rename/,
  ],
  'a global variable': [top('§let total = 0;'), /no global variables/, /buffer/],
  'a constant that the spec lacks': [
    top('declare const §SIZE: u32;', 'out[0] = SIZE;'),
    /no constant `SIZE`/,
    /give it a value/,
  ],
  'an export that a number cannot hold': [
    top('export const §BIG: u64 = 0xffffffffffffffff;'),
    /rounded/,
    /two words/,
  ],
  'an import of a package': [
    top("import { join } from §'node:path';"),
    /cannot import/,
    /relative path/,
  ],
  'a syntax error': [kernel('out[0] = §;'), /Expression expected/, /syntax/],
  'a kernel with no index': [
    top('§export function j(b: Buffer<u32>): void {}'),
    /starts with its index/,
    /ItemIndex/,
  ],
  'a 64-bit uniform': [
    top('export function j(i: ItemIndex, §a: u64): void {}'),
    /cannot take/,
    /u32, i32/,
  ],
  'a barrier among items': [
    top('§export function j(i: ItemIndex): void { barrier(); }'),
    /barrier/,
    /GroupIndex/,
  ],
  'workgroup memory among items': [
    kernel('const t = §workgroupArray<u32>(4);'),
    /workgroup memory/,
    /GroupIndex/,
  ],
  'a CPU primitive in WGSL': [
    kernel('§prefetchWords(out, 0, 1);'),
    /only the CPU/,
    /WORKGROUP_SIZE/,
  ],
  'a fence in WGSL': [kernel('§fence();'), /no fence/, /PUBLISHES_IN_LAUNCH/],
  'a local after serve, where a global has its name': [
    top('const A: u32 = 1;', served(LOOK, DONE, 'out[0] = §A;', 'const A = n;')),
    /`A` does not outlive/,
    /in the request/,
  ],
  'the index after serve': [
    kernel(served(LOOK, DONE, 'out[§n] = 1;')),
    /`n` does not outlive/,
    /in the request/,
  ],
  'a write before serve': [
    kernel(served(LOOK, DONE, '', 'out[0] = 1;').replace('serve', '§serve')),
    /cannot write/,
    /in `step`/,
  ],
  'a bucket read by only some lanes': [
    kernel(served('§(b, key) => key[0] > 0 && look(b) > 0', '(seen) => seen')),
    /together/,
    /read the bucket first/,
  ],
  'a step that changes what was seen': [
    top(
      'function at(b: Bucket): P { return { x: look(b) }; }',
      served('(b, key) => at(b)', '§(seen) => bump(seen) > 0'),
    ),
    /changes what the schedule gave/,
    /only the request/,
  ],
};

const sources = Object.values(CASES).map(([source], i) => [`case${i}.ts`, source.replace('§', '')]);
const folder = folderOf({ ...Object.fromEntries(sources), 'sound.ts': kernel(served(LOOK, DONE)) });
const compiler = new Compiler(folder);
const compile = (source) => compiler.compile({ source, constants: {} }, 'wgsl');

function errorOf(source) {
  try {
    compile(source);
  } catch (error) {
    return error;
  }
  throw new Error('It compiled');
}

test('the frame of the cases is sound', () => {
  expect(Object.keys(compile('sound').module.kernels)).toEqual(['k']);
});

test.for(Object.keys(CASES).map((name, i) => [name, i]))('%s is refused', ([name, i]) => {
  const [source, problem, fix] = CASES[name];
  const before = source.slice(0, source.indexOf('§')).split('\n');
  const [line, column] = [before.length, before.at(-1).length + 1];
  const error = errorOf(`case${i}`);
  expect(error).toBeInstanceOf(SubsetError);
  const [heading, quoted, caret, advice] = error.message.split('\n');
  expect(heading).toContain(`${relative('.', folder)}/case${i}.ts:${line}:${column}: `);
  expect(heading).toMatch(problem);
  expect(quoted).toBe(`  ${source.replace('§', '').split('\n')[line - 1]}`);
  expect(caret).toBe('^'.padStart(column + 2));
  expect(advice).toMatch(fix);
  expect(errorOf(`case${i}`).message, 'a second attempt').toBe(error.message);
});
