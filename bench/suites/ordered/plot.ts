/** Reads the JSON report of the ordered suite, and prints an SVG plot of insert rate by batch size. */
import { printLines, readPoints } from '../../harness/plot.js';

printLines(await readPoints(/^batches of (\d+)$/), ({ labels }) => Number(labels[0]), {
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
});
