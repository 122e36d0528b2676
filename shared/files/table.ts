import { parse } from 'csv-parse/sync';
import { messageOf } from '../errors.js';
import { printable } from '../text.js';
import { type DataFile, fileError, type ReadOptions } from './data-file.js';
import { decodeText } from './decode.js';

export interface Row {
  /** Its line in the file. */
  readonly line: number;
  readonly cells: readonly string[];
}

/** A file as trimmed text cells, without its blank rows. Which row is the header is for the reader to say. */
export interface Table {
  readonly file: string;
  readonly delimiter: string;
  readonly rows: readonly Row[];
}

/** The first delimiter that most lines have outside quotes. A comma comes last, as it may be a decimal mark. */
function delimiterOf(text: string): string {
  const lines = text
    .slice(0, 200_000)
    .replace(/"[^"]*"/g, '""')
    .split('\n')
    .filter((line) => line.trim())
    .slice(0, 200);
  const common = (mark: string): boolean =>
    lines.filter((line) => line.trim().includes(mark)).length > lines.length / 2;
  return ['\t', ';', '|'].find(common) ?? ',';
}

export function readTable(file: DataFile, options: ReadOptions, warnings: string[]): Table {
  const decoded = decodeText(file, options.encoding, warnings).replace(/\r\n?/g, '\n');
  // Excel may state the delimiter on the first line, and old DOS programs end a file with Ctrl-Z.
  const stated = /^"?sep=(.)"?(?=\n)/i.exec(decoded);
  const text = decoded.slice(stated?.[0].length ?? 0, decoded.endsWith('\x1a') ? -1 : undefined);
  const delimiter = stated?.[1] ?? delimiterOf(text);
  const rows: Row[] = [];
  try {
    parse(text, {
      delimiter,
      record_delimiter: '\n',
      relax_column_count: true,
      relax_quotes: true,
      trim: true,
      on_record: (record: string[], { lines }) => {
        const cells = record.map((cell) => cell.replace(/[\u200b\ufeff]/g, '').trim());
        if (cells.some(Boolean)) rows.push({ line: lines, cells });
        return null;
      },
    });
  } catch (error) {
    throw fileError(file.name, (rows.at(-1)?.line ?? 0) + 1, `not valid CSV (${printable(messageOf(error))})`);
  }
  if (rows.length === 0) throw fileError(file.name, undefined, 'the file is empty');
  return { file: file.name, delimiter, rows };
}

/** A heading without case, accents, spaces or punctuation, for comparing with known ones. */
export function headingKey(heading: string): string {
  return heading
    .normalize('NFKD')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');
}
