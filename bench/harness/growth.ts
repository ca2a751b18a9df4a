/** Whether our time for each item holds when a row gets more of them. */
import { measure, type RowResult } from './measure.js';
import { figure } from './report.js';
import type { Row } from './suite.js';

/** A row for each of our own contenders, with no peers. The limit shows how much is the machine's doing. */
function oursAlone(rows: readonly Row[]): Row[] {
  return rows
    .filter((row) => !row.hasOwnSize)
    .flatMap(({ name, items, ours, peers = [], limit }) => {
      const all = [ours, ...peers.filter((peer) => peer.isOurs)];
      return all.map((one) => ({
        name: all.length > 1 ? `${name}, ${one.name}` : name,
        items,
        ours: one,
        limit: one === ours ? limit : undefined,
        warmUp: false,
      }));
    });
}

function compare(before: RowResult, after: RowResult): string {
  if ('error' in before) return before.error;
  if ('error' in after) return after.error;
  const [from, to] = [before.ours.median, after.ours.median];
  const rates = `${figure(from)} to ${figure(to)} million a second`;
  const ours = `${(after.items / before.items).toFixed(1)}× the items, each in ${(from / to).toFixed(2)}× the time (${rates})`;
  const [low, high] = [before.limit, after.limit];
  if (!(low && 'median' in low && high && 'median' in high)) return ours;
  return `${ours}; ${low.name} in ${(low.median / high.median).toFixed(2)}×`;
}

/** One round of each. Rows are paired by name. The usual ones go first, as they share their data. */
export async function* growthOf(
  usual: readonly Row[],
  larger: readonly Row[],
): AsyncGenerator<string> {
  const results = new Map<string, RowResult>();
  for (const row of oursAlone(usual)) results.set(row.name, await measure(row, 1));
  for (const row of oursAlone(larger)) {
    const before = results.get(row.name);
    if (!before) continue;
    const after = await measure(row, 1);
    if ('error' in before || 'error' in after) process.exitCode = 1;
    yield `${row.name}: ${compare(before, after)}`;
  }
}
