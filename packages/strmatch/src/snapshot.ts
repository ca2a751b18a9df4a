/** A matcher's snapshot holds its patterns, end to end. */
import { ArgumentError, type Columns, type SnapshotKind } from '@warpsmith/runtime/structure';
import type { MatcherOptions, Patterns, Wanted } from './arguments.js';
import { strmatch } from './definition.js';
import { checkPatternLength } from './driver/bytes.js';

export const columnsOf = ({ patterns }: Wanted): Columns => ({
  lengths: Uint32Array.from(patterns, ({ length }) => length),
  bytes: Uint8Array.from(patterns.flat()),
});

export const matcherKind = <T>(
  create: (patterns: Patterns, options: MatcherOptions) => Promise<T>,
): SnapshotKind<T> => ({
  name: 'Matcher',
  parameters: {
    ...strmatch.parameters,
    list: { type: 'boolean', default: false, description: '' },
  },
  fixed: ['list'],
  columns: () => ({ lengths: 'u32', bytes: 'u8' }),
  restore(columns, { list, ...options }) {
    const [lengths, bytes] = [columns.lengths as Uint32Array, columns.bytes as Uint8Array];
    const total = lengths.reduce((sum, length) => sum + length, 0);
    if (total !== bytes.length || lengths.includes(0) || (!list && lengths.length !== 1)) {
      throw new ArgumentError('its lengths are not those of its patterns.');
    }
    checkPatternLength('its patterns', 1, total);
    let end = 0;
    const patterns = Array.from(lengths, (length) => bytes.subarray(end, (end += length)));
    return create(list ? patterns : patterns[0], options);
  },
});
