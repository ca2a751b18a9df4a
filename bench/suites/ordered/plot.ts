/** Reads the JSON report of the ordered suite, and prints an SVG plot of insert rate by batch size. */
import { json } from 'node:stream/consumers';
import * as Plot from '@observablehq/plot';
import { parseHTML } from 'linkedom';
import type { Report } from '../../harness/report.js';

const rows = ((await json(process.stdin)) as Report).sections.flatMap((section) => section.rows);
const points = rows.flatMap((row) => {
  const batch = Number(/^batches of (\d+)$/.exec(row.name)?.[1]);
  if (!batch || 'error' in row) return [];
  return [row.ours, ...row.peers].flatMap((map) =>
    'median' in map
      ? [
          {
            batch,
            map: map.name,
            rate: map.median,
          },
        ]
      : [],
  );
});
if (points.length === 0) throw new Error('The report has no "batches of N" rows.');

const channels = { x: 'batch', y: 'rate', stroke: 'map' };
const svg = Plot.plot({
  document: parseHTML('<html></html>').document,
  marginLeft: 56,
  marginRight: 56,
  marginTop: 32,
  marginBottom: 40,
  x: {
    type: 'point',
    label: 'Pairs in a batch',
    tickFormat: (batch: number) => batch.toLocaleString('en-US'),
  },
  y: {
    type: 'log',
    label: 'Million inserts a second, on the CPU',
    grid: true,
    tickFormat: '~g',
    ticks: 5,
  },
  marks: [
    Plot.line(points, { ...channels, marker: 'circle' }),
    Plot.text(
      points,
      Plot.selectLast({
        x: 'batch',
        y: 'rate',
        z: 'map',
        text: 'map',
        fill: 'map',
        dx: 8,
        textAnchor: 'start',
      }),
    ),
  ],
});
svg.setAttribute('xmlns', 'http://www.w3.org/2000/svg');
svg.setAttribute('style', 'background: white; color: black; font-size: 12px');
console.log(svg.outerHTML);
