/** The bucket list's rates, by the values that a key has. */
import { BucketList } from '@warpsmith/flathash';
import type { Device } from '@warpsmith/runtime';
import type { Measured } from '../../harness/measure.js';
import { countOf } from '../../harness/size.js';
import type { Finding, Row } from '../../harness/suite.js';
import { multimapPairs } from '../hash/data.js';
import { multimapRows } from '../hash/multimap-rows.js';

const VALUES_A_KEY = [1, 10, 100, 1000, 10_000];
const MOST_SPREAD = 2;

export function listRows(device: Device, bits: number): Row[] {
  return VALUES_A_KEY.filter((each) => each <= countOf(bits)).flatMap((each) =>
    multimapRows(
      `bucket list, ${each} a key:`,
      countOf(bits),
      () => BucketList.create({ device }),
      () => multimapPairs(bits, each),
    ),
  );
}

export function evennessOf(rows: Measured[]): Finding[] {
  return ['insert', 'findAll'].flatMap((call) => {
    const rates = rows
      .filter(({ name }) => name.endsWith(`a key: ${call}`))
      .map(({ ours }) => ours.median);
    if (rates.length < VALUES_A_KEY.length) return [];
    const spread = Math.max(...rates) / Math.min(...rates);
    const claim = `bucket list ${call}: within ${MOST_SPREAD}× of its best rate`;
    return [{ claim, actual: `${spread.toFixed(1)}×`, met: spread <= MOST_SPREAD }];
  });
}
