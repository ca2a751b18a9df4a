/** Searches one input, and words what it finds. */
import { Matcher, type MatcherOptions, type Occurrences } from '@warpsmith/strmatch';
import { Fasta } from '../fasta.js';
import type { Pieces } from '../read-stream.js';

export interface Search {
  patterns: string[];
  options: MatcherOptions;
  fasta?: boolean;
  count?: boolean;
  chunkBytes: number;
}

/** Bounds the text of a chunk that matches everywhere. */
const LINES_AT_ONCE = 2 ** 14;

/** Batches of lines: a count, or for each match its record, offset and pattern where there are any. */
export async function* linesFor(pieces: Pieces, search: Search): AsyncGenerator<string[]> {
  const { patterns, chunkBytes } = search;
  if (search.fasta && patterns.some((pattern) => /\s/.test(pattern))) {
    throw new Error(
      'a pattern with white space cannot match in FASTA; --no-fasta searches the text',
    );
  }
  const options = { ...search.options, ignoreCase: search.options.ignoreCase || search.fasta };
  using matcher = await Matcher.create(patterns.length > 1 ? patterns : patterns[0], options);
  const longest = Math.max(...patterns.map((pattern) => Buffer.byteLength(pattern)));
  const fasta = search.fasta ? new Fasta(chunkBytes + 2 * longest) : undefined;
  const source = fasta?.bases(pieces) ?? pieces;
  if (search.count) return yield [`${await matcher.countInStream(source, { chunkBytes })}`];

  for await (const batch of matcher.findInStream(source, { chunkBytes })) {
    const { offsets, patternIds }: Partial<Occurrences<Float64Array>> & { offsets: Float64Array } =
      'offsets' in batch ? batch : { offsets: batch };
    for (let first = 0; first < offsets.length; first += LINES_AT_ONCE) {
      yield Array.from(offsets.subarray(first, first + LINES_AT_ONCE), (offset, i) => {
        const place = fasta?.locate(offset);
        const line = place ? `${place.name}\t${place.offset}` : `${offset}`;
        return patternIds ? `${line}\t${patterns[patternIds[first + i]]}` : line;
      });
    }
  }
}
