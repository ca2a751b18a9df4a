import { execFileSync } from 'node:child_process';
import { Project, ts } from 'ts-morph';
import { expect, test } from 'vitest';
import { SubsetError } from '../src/errors.js';
import { printDriverFile } from '../src/python/driver.js';

const project = new Project({
  useInMemoryFileSystem: true,
  compilerOptions: { strict: true, target: ts.ScriptTarget.ES2022 },
});
const print = (source) =>
  printDriverFile(project.createSourceFile('driver.ts', source, { overwrite: true }), ['maxBytes']);

const DRIVER = `
  interface Step { readonly stepSize: number; readonly from: number }

  interface Describable { describe(): string }
  function textOf(thing: Describable): string { return thing.describe(); }

  class Ledger {
    private entryList: number[] = [];
    closed = false;
    constructor(private readonly maxBytes: number) {}

    async add(step: Step): Promise<void> {
      for (let at = step.from; at < this.maxBytes; at += step.stepSize) {
        if (at > 40) break;
        else if (!(at === 7) && !this.closed) this.entryList.push(at);
      }
    }

    describe(): string {
      let total = 0;
      for (const entry of this.entryList) total += entry;
      const min = Math.min(total, 2 ** this.entryList.length - 1, 1000);
      const sign = total < 0 ? 'minus' : total === 0 ? 'zero' : 'plus';
      return \`maxBytes {"\${sign}"} \${Math.floor(-total / 4)} \${Math.ceil(total / 4)} \${min}\`;
    }
  }

  export async function main(limit: number): Promise<string> {
    const ledger = new Ledger(limit);
    try {
      await ledger.add({ stepSize: 3, from: 1 });
    } finally {
      ledger.closed = true;
    }
    await ledger.add({ from: 0, stepSize: 1 });
    return textOf(ledger);
  }`;

test('a driver does in Python what it does in TypeScript', () => {
  const calls = 'for limit in (0, 11, 100):\n    print(main(limit))';
  const output = execFileSync('python3', ['-'], {
    input: `${print(DRIVER)}\n${calls}`,
    encoding: 'utf8',
  });
  // 1 + 4 + 10 = 15, and 1 + 4 + 10 + 13 + … + 40 = 280.
  expect(output.trim().split('\n')).toEqual([
    'max_bytes {"zero"} 0 0 0',
    'max_bytes {"plus"} -4 4 7',
    'max_bytes {"plus"} -70 70 280',
  ]);
});

test.for([
  ['if (list) return 1;', /conditions are booleans/],
  ['const a = n % 3;', /use \+ - \* \//],
  ['const a = n < 1 === true;', /one comparison at a time/],
  ['const a = list === list;', /compare numbers/],
  ['const a = list.indexOf(n);', /only Math.min/],
  ['const a = Math.round(n);', /only Math.min/],
  ['const a = 3 ** n;', /raise only 2/],
  ['if (n > 0) { const n = 1; }', /hides another `n`/],
  ['while (n > 0) continue;', /ContinueStatement/],
  ['const later = f(n, list);', /await it at once/],
  ['const a = { n };', /annotate it/],
])('%s is refused, since Python would mean something else', ([body, message]) => {
  const source = `export async function f(n: number, list: number[]): Promise<number> {\n${body}\nreturn 0;\n}`;
  expect(() => print(source)).toThrow(SubsetError);
  expect(() => print(source)).toThrow(/driver\.ts:2:\d+/);
  expect(() => print(source)).toThrow(message);
});
