/** Draws the rates of a JSON report on standard input. */
import { json } from 'node:stream/consumers';
import * as Plot from '@observablehq/plot';
import { parseHTML } from 'linkedom';
import type { Report } from './report.js';

export interface Point {
  /** What the pattern's groups matched in the row's name. */
  labels: string[];
  map: string;
  rate: number;
  bytesPerKey?: number;
}

/** A point for each contender of each row whose name matches. */
export async function readPoints(pattern: RegExp): Promise<Point[]> {
  const rows = ((await json(process.stdin)) as Report).sections.flatMap((section) => section.rows);
  const points = rows.flatMap((row) => {
    const labels = pattern.exec(row.name)?.slice(1);
    if (!labels || 'error' in row) return [];
    return [row.ours, ...row.peers].flatMap((map) =>
      'median' in map
        ? [{ labels, map: map.name, rate: map.median, bytesPerKey: map.bytesPerKey }]
        : [],
    );
  });
  if (points.length === 0) throw new Error(`The report has no row like ${pattern}.`);
  return points;
}

/** Prints an SVG with a line for each map, named at its last point. */
export function printLines(
  points: Point[],
  x: (point: Point) => number | undefined,
  options: Plot.PlotOptions,
): void {
  const channels = { x, y: 'rate', z: 'map' };
  const svg = Plot.plot({
    document: parseHTML('<html></html>').document,
    marginLeft: 56,
    marginRight: 88,
    marginTop: 32,
    marginBottom: 40,
    ...options,
    marks: [
      Plot.line(points, { ...channels, stroke: 'map', marker: 'circle' }),
      Plot.text(
        points,
        Plot.selectLast({
          ...channels,
          text: 'map',
          fill: 'map',
          dx: 8,
          dy: 10,
          textAnchor: 'start',
        }),
      ),
    ],
  });
  svg.setAttribute('xmlns', 'http://www.w3.org/2000/svg');
  svg.setAttribute('style', 'background: white; color: black; font-size: 12px');
  console.log(svg.outerHTML);
}
