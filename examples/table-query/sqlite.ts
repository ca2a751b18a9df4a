import initSqlJs from 'sql.js';
import type { Answer, Query } from './query.js';

/** Integers cross as text, since a JavaScript number would round the large ones. */
export async function askSqlite({ indexed, summed, lo, hi }: Query): Promise<Answer> {
  const database = new (await initSqlJs()).Database();
  try {
    database.run('CREATE TABLE t (id INTEGER PRIMARY KEY, v INTEGER, w INTEGER); BEGIN');
    const insert = database.prepare('INSERT INTO t VALUES (?, ?, ?)');
    indexed.forEach((value, row) =>
      insert.run([row, value?.toString() ?? null, summed[row]?.toString() ?? null]),
    );
    const select = (what: string, order = ''): unknown[] => {
      const sql = `SELECT ${what} FROM t WHERE v BETWEEN ? AND ? ${order}`;
      return database.exec(sql, [`${lo}`, `${hi}`])[0]?.values.flat() ?? [];
    };
    const [count, sum] = select('COUNT(*), CAST(COALESCE(SUM(w), 0) AS TEXT)');
    return {
      rows: select('id', 'ORDER BY v, id') as number[],
      count: count as number,
      sum: BigInt(sum as string),
    };
  } finally {
    database.close();
  }
}
