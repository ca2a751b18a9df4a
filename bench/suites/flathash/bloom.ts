import { BloomFilter } from '@warpsmith/flathash';
import type { Device } from '@warpsmith/runtime';
import { checkArray } from '../../harness/check.js';
import { scramble, tabulate } from '../../harness/random.js';
import { countOf } from '../../harness/size.js';
import type { Check, Finding, Row } from '../../harness/suite.js';
import { timed } from '../../harness/timing.js';

const RATES = [0.1, 0.01, 1e-3, 1e-4, 1e-5, 1e-6];
/** With this many wrong answers expected, chance moves their number by about a tenth. */
const WRONG = 100;
const TOLERANCE = 1.5;

export function bloomRow(device: Device, bits: number): Row {
  const items = countOf(bits);
  return {
    name: 'Bloom filter at 1%: contains, out',
    items,
    ours: {
      name: 'BloomFilter',
      async prepare(scope) {
        const filter = scope.own(await BloomFilter.create({ device, capacity: items }));
        const [keys, out] = [tabulate(items, scramble), new Uint8Array(items)];
        await filter.insert(keys);
        return async () => {
          out.fill(0);
          const { seconds } = await timed(() => filter.contains(keys, { out }));
          checkArray('found', out, new Uint8Array(items).fill(1));
          return { seconds, bytesPerKey: (await filter.stats()).bytes / items };
        };
      },
    },
  };
}

async function measureRate(
  device: Device,
  capacity: number,
  falsePositiveRate: number,
): Promise<Finding> {
  using filter = await BloomFilter.create({ device, capacity, falsePositiveRate });
  await filter.insert(tabulate(capacity, scramble));
  const absent = tabulate(Math.max(capacity, WRONG / falsePositiveRate), (i) =>
    scramble(capacity + i),
  );
  const rate = (await filter.contains(absent)).reduce((sum, flag) => sum + flag, 0) / absent.length;
  const [ratio, bitsAKey] = [
    rate / falsePositiveRate,
    (8 * (await filter.stats()).bytes) / capacity,
  ];
  return {
    claim: `Bloom filter asked for ${falsePositiveRate}: within ${TOLERANCE}×`,
    actual: `${ratio.toFixed(2)}×, in ${bitsAKey.toFixed(1)} bits a key`,
    met: ratio <= TOLERANCE && ratio >= 1 / TOLERANCE,
  };
}

export function bloomCheck(device: Device, bits: number): Check {
  return {
    name: 'Bloom filter rates',
    async run() {
      const findings = [];
      for (const rate of RATES.filter((asked) => WRONG / asked <= 2 ** (bits + 3))) {
        findings.push(await measureRate(device, countOf(bits), rate));
      }
      return findings;
    },
  };
}
