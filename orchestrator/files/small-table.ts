import { rename, rm, writeFile } from 'node:fs/promises';
import { resolve } from 'node:path';
import { fileError, systemCode, WeftError } from '../core/errors.js';
import { plainText, SEPARATORS, splitRows, textCell, type TextRow } from './cells.js';
import { decodeText, detectEncoding, encodeText, readSmallFile, readText } from './text.js';

const MAX_BYTES = 16 * 1024 * 1024;
const MAX_TITLE_ROWS = 50;
const NUMBER = /^[+-]?(\d+([.,]\d*)?|[.,]\d+)(e[+-]?\d+)?$/i;

export interface SmallRow {
  /** In the file, from 1. */
  readonly line: number;
  /** By lower-case column name. Empty if the cell is, or if there is no such column. */
  text(column: string): string;
  /** With a decimal point or comma. Undefined if empty; anything else throws, naming the cell. */
  number(column: string): number | undefined;
}

export interface SmallTable {
  /** In lower case. */
  readonly columns: readonly string[];
  readonly rows: readonly SmallRow[];
}

interface Layout {
  readonly separator: string;
  readonly header: TextRow;
  readonly columns: readonly string[];
  readonly rows: readonly TextRow[];
}

/** Reads a table such as labels.csv however it was saved. Its header is the row that has `required`. */
export async function readSmallTable(
  path: string,
  required: readonly string[],
): Promise<SmallTable> {
  const { separator, columns, rows } = findLayout(path, await readText(path, MAX_BYTES), required);
  return {
    columns: columns.filter(Boolean),
    rows: rows.map(({ line, cells }) => {
      const text = (column: string): string => plainText(cells[columns.indexOf(column)] ?? '');
      const number = (column: string): number | undefined => {
        const cell = text(column);
        if (cell === '') return undefined;
        const where = `${path}: line ${line}, column ${column}: "${cell}"`;
        if (!NUMBER.test(cell)) throw new WeftError('format', `${where} is not a number`);
        if (separator === ',' && /^[+-]?[1-9]\d{0,2},\d{3}$/.test(cell)) {
          throw new WeftError('format', `${where} may be thousands or decimals; use a point`);
        }
        return Number(cell.replace(',', '.'));
      };
      return { line, text, number };
    }),
  };
}

function findLayout(path: string, text: string, required: readonly string[]): Layout {
  let nearest: { header: TextRow; lacking: readonly string[] } | undefined;
  for (const separator of SEPARATORS) {
    const rows = splitRows(text, separator);
    for (let n = 0, next = rows.next(); n < MAX_TITLE_ROWS && !next.done; n++, next = rows.next()) {
      const header = next.value;
      const columns = header.cells.map(columnName);
      const lacking = required.filter((name) => !columns.includes(name));
      if (lacking.length === 0) {
        return checked(path, { separator, header, columns, rows: [...rows] });
      }
      if (!nearest || lacking.length < nearest.lacking.length) nearest = { header, lacking };
    }
  }
  if (!nearest) throw new WeftError('format', `${path}: the file is empty`);
  const found = nearest.header.cells.join(', ').slice(0, 200);
  throw new WeftError(
    'format',
    `${path}: line ${nearest.header.line}: no column ${nearest.lacking.join(', ')} among: ${found}`,
  );
}

function columnName(cell: string): string {
  return plainText(cell)
    .toLowerCase()
    .replace(/[([](s|sec|seconds)[)\]]$/, '')
    .trim();
}

function checked(path: string, layout: Layout): Layout {
  const { header, columns, rows } = layout;
  const refuse = ({ line }: TextRow, cause: string): never => {
    throw new WeftError('format', `${path}: line ${line}: ${cause}`);
  };
  const seen = new Set<string>();
  for (const name of columns.filter(Boolean)) {
    if (seen.has(name)) refuse(header, `two columns are called ${name}`);
    seen.add(name);
  }
  for (const row of [header, ...rows]) {
    if (row.unclosed) refuse(row, 'a quote is never closed');
    if (row.cells.slice(columns.length).some(Boolean)) {
      refuse(row, `${row.cells.length} cells, but the header has ${columns.length}`);
    }
  }
  return layout;
}

export type NewRow = Readonly<Record<string, string | number | undefined>>;

const appending = new Map<string, Promise<unknown>>();

/**
 * Adds a row, keyed by lower-case column name, in the file's own encoding, separator, decimal mark
 * and line end. A missing file or column is made. The file is replaced in one step, so that a power
 * cut leaves the old table or the new.
 */
export function appendRow(path: string, required: readonly string[], row: NewRow): Promise<void> {
  const key = resolve(path);
  const work = (): Promise<void> => rewrite(path, required, row);
  const done = (appending.get(key) ?? Promise.resolve()).then(work, work);
  appending.set(key, done);
  return done;
}

async function rewrite(path: string, required: readonly string[], row: NewRow): Promise<void> {
  const bytes = await readSmallFile(path, MAX_BYTES).catch((error: unknown) => {
    if (systemCode((error as Error).cause) === 'ENOENT') return new Uint8Array();
    throw error;
  });
  const { encoding, markBytes } = detectEncoding(bytes);
  const old = decodeText(bytes, encoding);
  const text = withRow(path, old.trim() ? old : required.join(','), required, row);
  // A name that the code page lacks turns the file into UTF-8, marked so that Excel knows.
  const content = encodeText((markBytes ? '\uFEFF' : '') + text, encoding) ?? `\uFEFF${text}`;
  const draft = `${path}.${process.pid}.part`;
  try {
    await writeFile(draft, content, { flush: true });
    await rename(draft, path);
  } catch (error) {
    await rm(draft, { force: true }).catch(() => undefined);
    throw fileError(path, error);
  }
}

function withRow(path: string, text: string, required: readonly string[], row: NewRow): string {
  const { separator, header, columns, rows } = findLayout(path, text, required);
  const lineEnd = /\r\n|\r|\n/.exec(text)?.[0] ?? '\n';
  const fraction = rows.flatMap(({ cells }) => cells).find((cell) => /^-?\d+[.,]\d+$/.test(cell));
  const comma = separator !== ',' && (fraction?.includes(',') ?? separator === ';');
  const values = new Map(Object.entries(row));
  const added = [...values.keys()].filter(
    (n) => values.get(n) !== undefined && !columns.includes(n),
  );
  const cells = [...columns, ...added].map((column) => {
    const value = values.get(column) ?? '';
    return typeof value === 'string' ? textCell(value) : `${value}`.replace('.', comma ? ',' : '.');
  });
  const rest = text.slice(header.end);
  return [
    text.slice(0, header.end),
    ...added.map((name) => separator + textCell(name)),
    rest,
    /[\r\n]$/.test(rest) ? '' : lineEnd,
    cells.join(separator),
    lineEnd,
  ].join('');
}
