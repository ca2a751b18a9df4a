import { describe, expect, test } from 'vitest';
import { column, scramble, sequence, tabulate } from '../elements.js';
import { describeSubject, type Variant } from '../fixture.js';
import { insertNew, Model } from '../model.js';
import { eraseKeys, type MapTable, type MultiMapTable, type Subject } from '../tables.js';

const ROUNDS = 1000;
const WARM_UP_ROUNDS = 100;
const BATCH = 256;

const freshKeys = (round: number) =>
  column(
    'u32',
    tabulate(BATCH, (i) => scramble(round * BATCH + i)),
  );

/** A table whose size is steady must not keep growing as keys come and go. */
export function churnSuite(subject: Subject<MapTable | MultiMapTable>, variant: Variant): void {
  describe(`churn with ${JSON.stringify(variant.options)}`, () => {
    describeSubject(
      subject,
      ({ create }) => {
        test('1,000 rounds of inserting and erasing fresh keys keep memory flat', async () => {
          const table = await create();
          const model = new Model(table);
          await insertNew(table, model, freshKeys(ROUNDS), sequence(BATCH));
          let warm = 0;
          for (let round = 0; round < ROUNDS; round++) {
            const keys = freshKeys(round);
            await table.insert(keys, keys);
            await eraseKeys(table, keys);
            if (round >= WARM_UP_ROUNDS && round % 25 !== 24) continue;
            const { bytes } = await table.stats();
            if (round < WARM_UP_ROUNDS) warm = Math.max(warm, bytes);
            else expect(bytes, `bytes after round ${round}`).toBeLessThanOrEqual(warm);
          }
          expect(warm, 'bytes that hold two batches').toBeGreaterThanOrEqual(2 * BATCH * 8);
          await model.expectContents(table);
        });
      },
      variant,
    );
  });
}
