import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describeDevices, exhaustive, thoroughAnd } from '@warpsmith/conformance';
import { describe, expect, test } from 'vitest';
import { readLines } from '../../read-lines.js';
import { DATA, linesOf, parse, runExample } from '../../test/support.js';
import { graphParser } from '../formats.js';
import { describeCliques, describePaths } from '../reports.js';

const BANNER = '%%MatrixMarket matrix coordinate';

describe('reading', () => {
  const edgesOf = ({ sources, targets, weights, idOf }) =>
    sources.map((source, i) => [idOf(source), idOf(targets[i]), weights?.[i]]);

  test.for([
    [
      'Matrix Market',
      '\ufeff%%MATRIXMARKET Matrix Coordinate REAL General\r\n% é\r\n\r\n 4\t4 2\r\n1 2 1.5D+1\r\n3 1 .5 % last',
      4,
      true,
    ],
    ['DIMACS, with CR', 'c x\rc-----\rP SP 4 2\r\rA 1 2 15\ra\t3\t1\t0.5\r\x1a', 4, true],
    [
      'DIMACS, in UTF-16',
      Buffer.from('\ufeff# a\np col 3 4\nn 1 7\ne 1 2 15\ne 3 1 .5\n', 'utf16le'),
      3,
      false,
    ],
    ['SNAP, gzipped', gzipSync('# Directed graph\n\n1\t2\t15\n3  1 0.5#x\n'), 3, true],
    [
      'an edge list, with titles',
      Buffer.from('# Undirected \xe9\nfrom,to,weight\n1, 2,15\n3,1,5e-1', 'latin1'),
      3,
      false,
    ],
  ])('%s', async ([, contents, vertexCount, directed]) => {
    const file = await parse(contents, graphParser(true));
    expect(edgesOf(file)).toEqual([
      [1, 2, 15],
      [3, 1, 0.5],
    ]);
    expect(file).toMatchObject({ vertexCount, directed });
  });

  test.for([
    [
      `${BANNER} pattern symmetric\n\n3 3 2\n1 2\n1 4\n`,
      /line 5: a vertex must be an integer from 1 to 3, not "4"/,
    ],
    [
      `${BANNER} real general\n3 3 2\n1 2\n`,
      /line 3: an entry of a real matrix has 3 numbers, not 2/,
    ],
    [`${BANNER} real general\n3 3 2\n1 2 1\n`, /states 2 edges, but ends after 1/],
    [`${BANNER} real general\n3 4 2\n`, /line 2: a graph’s sizes/],
    [`${BANNER} complex general\n`, /line 1: a graph is a/],
    ['p sp 2 1\r\na 1 2 -3\r\n', /line 2: the weight -3 is negative/],
    ['p edge 2 1\ne 1 2\ne 2 1', /line 3: this is more than the 1 edges/],
    ['p edge 2 1\nx 1 2', /line 2: a line here starts with c, p or e/],
    ['c\ne 1 2', /line 2: an edge comes before/],
    ['p edge 9999999999 1', /line 1: the number of vertices/],
    ['1 2\n3\n', /line 2: a vertex must be .* not nothing/],
    ['1 2 1,5\n', /line 1: a weight must be a number/],
    ['1 2 3\n3 4\n', /line 2: this edge has no weight/],
    ['1 9007199254740993\n', /line 1: a vertex must be/],
    ['# nothing\n', /it has no edges/],
    ['1\0 \x002\0', /NUL bytes/],
  ])('refuses %j', ([contents, message]) =>
    expect(parse(contents, graphParser(true))).rejects.toThrow(message),
  );
});

test('the command keeps sparse ids', () => {
  const input = '900000000000 7\n7 30\n30 900000000000\n30 4\n55 55\n';
  expect(runExample('graph', ['paths', '-', '--from', '7', '--to', '4'], input).stdout).toBe(
    '5 vertices, 5 undirected edges\nfrom 7: 4 reached, farthest 2, sum 4\nto 4: 2, by 7 30 4\n',
  );
  const { stdout } = runExample('graph', ['cliques', '-', '--list'], input);
  expect(stdout.trim().split('\n').sort()).toEqual(['4 30', '55', '7 30 900000000000']);
});

describe.skipIf(!DATA)('known answers', () => {
  const read = (name) => readLines(join(DATA, name), 'utf-8', graphParser(true));

  describeDevices((target, device) => {
    test('rome99’s distances', async () => {
      const lines = await linesOf(
        describePaths(await read('graphs/rome99.gr'), { to: 3353 }, device()),
      );
      expect(lines[1]).toBe('from 1: 3353 reached, farthest 69102, sum 116006476');
      expect(lines[2]).toMatch(/^to 3353: 30305, by 1 .* 3353$/);
    });

    const graphs = {
      'graphs/karate.mtx': 36,
      'graphs/ca-GrQc.txt': 3906,
      'cliques/hamming6-4.clq': 464,
    };
    if (exhaustive || !target.harness) graphs['cliques/johnson8-4-4.clq'] = 114_690;
    if (!target.slow)
      Object.assign(graphs, {
        'graphs/rome99.gr': 4571,
        'cliques/c-fat200-5.clq': 7,
        'cliques/hamming6-2.clq': 1_281_402,
      });
    test.for(Object.entries(graphs))('%s has %d maximal cliques', async ([name, count]) => {
      expect(await linesOf(describeCliques(await read(name), {}, device()))).toEqual([
        `${count} maximal cliques`,
      ]);
    });
  }, thoroughAnd());

  test('MANN_a9’s cliques are counted in well under 2 GB', () => {
    const hook =
      'data:text/javascript,process.on("exit",()=>console.log(process.resourceUsage().maxRSS))';
    const { stdout } = runExample('graph', ['cliques', join(DATA, 'cliques/MANN_a9.clq')], '', [
      '--import',
      hook,
    ]);
    const [answer, kilobytes] = stdout.trim().split('\n');
    expect(answer).toBe('590887 maximal cliques');
    expect(Number(kilobytes)).toBeLessThan(1e6);
  });
});
