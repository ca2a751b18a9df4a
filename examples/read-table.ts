import { parse } from 'csv-parse/sync';
import { readText } from './read-text.js';

export interface TableFormat {
  delimiter: string;
  encoding: string;
  header?: boolean;
}

export interface Row {
  line: number;
  fields: string[];
}

const NULLS = ['', '\\N'];

export async function readTable(path: string, format: TableFormat): Promise<Row[]> {
  const rows: Row[] = [];
  const text = await readText(path, format.encoding);
  try {
    parse(text, {
      delimiter: format.delimiter,
      record_delimiter: ['\r\n', '\n', '\r'],
      trim: true,
      skip_empty_lines: true,
      skip_records_with_empty_values: true,
      on_record: (fields, { lines }) => void rows.push({ line: lines, fields }),
    });
  } catch (cause) {
    const hint = 'check --delimiter, and remove any lines above the table';
    throw new Error(`${path} is not a table (${(cause as Error).message}); ${hint}`, { cause });
  }
  return rows.slice(format.header ? 1 : 0);
}

/** Columns count from 1. An empty field, or `\N`, is null. */
export function integerColumn(
  rows: readonly Row[],
  column: number,
  bits: 32 | 64,
): (bigint | null)[] {
  return rows.map(({ line, fields }, row) => {
    if (column > fields.length) {
      throw new Error(
        `line ${line} has no column ${column}; if its fields are not split, set --delimiter`,
      );
    }
    const text = fields[column - 1].trim();
    if (NULLS.includes(text)) return null;
    if (/^[-+]?\d+$/.test(text) && BigInt.asIntN(bits, BigInt(text)) === BigInt(text))
      return BigInt(text);
    const hint = row === 0 ? '; if that line is a header, pass --header' : '';
    throw new Error(
      `line ${line}, column ${column}: ${JSON.stringify(text)} is not a signed ${bits}-bit integer${hint}`,
    );
  });
}
