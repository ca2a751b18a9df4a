import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { BTree } from '@warpsmith/btree';
import { openDevice } from '@warpsmith/runtime';
import { afterAll, describe, expect, test } from 'vitest';
import { askTree } from '../query.js';
import { integerColumn, readTable } from '../../read-table.js';
import { askSqlite } from '../sqlite.js';

const MAIN = fileURLToPath(new URL('../main.ts', import.meta.url));
const DATA = process.env.WARPSMITH_DATA;
const FORMAT = { delimiter: ',', encoding: 'utf-8' };

const folder = mkdtempSync(join(tmpdir(), 'table-query-'));
afterAll(() => rmSync(folder, { recursive: true }));

function fileOf(text) {
  writeFileSync(join(folder, 'table.csv'), text);
  return join(folder, 'table.csv');
}

test('the command selects rows with equal, negative and null values, and sums exactly', () => {
  const file = fileOf('\ufeffv;w\r\n5;9007199254740993\r\n\\N;1\r\n\r\n"-2";\r\n5; 2\r\n6;1\r\n');
  const args =
    '--index 1 --from -2 --to 5 --sum 2 --header --delimiter ; --top 2 --device cpu'.split(' ');
  const { stdout } = spawnSync(process.execPath, ['--import', 'tsx', MAIN, file, ...args], {
    encoding: 'utf8',
  });
  expect(stdout).toBe(
    'COUNT 3 of 5 rows, SUM 9007199254740995. SQLite agrees.\nrow 3: -2 | \nrow 1: 5 | 9007199254740993\n',
  );
});

test.for([
  ['a,b\n1,2', /line 1, column 2: "b" is not .*--header/],
  ['1,2\n\n1,2.5', /line 3, column 2: "2.5" is not/],
  ['1,2147483648', /not a signed 32-bit integer/],
  ['1;2', /no column 2.*--delimiter/],
  ['1,2\n1,2,3', /line 2/],
  ['1;"a"', /not a table.*--delimiter/],
])('%j is refused with its cause', async ([text, cause]) => {
  await expect(
    readTable(fileOf(text), FORMAT).then((rows) => integerColumn(rows, 2, 32)),
  ).rejects.toThrow(cause);
});

describe.runIf(DATA)('OpenFlights', () => {
  const columns = async (name, ...numbers) => {
    const rows = await readTable(join(DATA, 'tables', name), FORMAT);
    return numbers.map((column) => integerColumn(rows, column, 32));
  };

  test.for([
    ['routes.csv', 4, 2, 3682n, 3682n, 915],
    ['routes.csv', 4, 6, 0n, 20_000n, 67_663 - 220],
    ['airports.csv', 1, 9, 1n, 14_110n, 7698],
  ])('%s, by column %i', async ([name, index, sum, lo, hi, count]) => {
    const [indexed, summed] = await columns(name, index, sum);
    const answer = await askTree({ indexed, summed, lo, hi }, await openDevice('cpu'));
    expect(answer.count).toBe(count);
    expect(answer).toEqual(await askSqlite({ indexed, summed, lo, hi }));
  });

  test('routes join airports in 67,180 rows', async () => {
    const [[ids], [sources]] = [await columns('airports.csv', 1), await columns('routes.csv', 4)];
    using airports = await BTree.create({ value: 'none', device: 'cpu' });
    await airports.insert(ids.map(Number));
    const found = await airports.contains(sources.filter((id) => id !== null).map(Number));
    expect(found.reduce((a, b) => a + b, 0)).toBe(67_180);
  });
});
