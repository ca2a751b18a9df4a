/** Whether our time for each item holds when a row gets more of them. */
import { measure } from './measure.js';
import type { Row } from './suite.js';

const alone = ({ name, items, ours }: Row): Row => ({ name, items, ours, warmUp: false });

/** One round of each. Rows are paired by name, and one whose size is fixed is left out. */
export async function* growthOf(
  usual: readonly Row[],
  larger: readonly Row[],
): AsyncGenerator<string> {
  for (const row of usual) {
    const large = larger.find(({ name, items }) => name === row.name && items > row.items);
    if (!large) continue;
    const [before, after] = [await measure(alone(row), 1), await measure(alone(large), 1)];
    if ('error' in before || 'error' in after) {
      process.exitCode = 1;
      yield `${row.name}: ${[before, after].flatMap((result) => ('error' in result ? [result.error] : [])).join(' ')}`;
      continue;
    }
    const [from, to] = [before.ours.median, after.ours.median];
    const rates = `${from.toPrecision(3)} to ${to.toPrecision(3)} million a second`;
    yield `${row.name}: ${(large.items / row.items).toFixed(0)}× the items, each in ${(from / to).toFixed(2)}× the time (${rates})`;
  }
}
