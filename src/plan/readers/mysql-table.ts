import type { Property, Reading, Step } from '../model';
import { cutOff, type Line } from './line';
import { joinTables, readTable } from './mysql-blocks';
import { RULE } from './unwrap-paste';

/** The classic EXPLAIN, with a row for each table: boxed, tab-separated, CSV, in columns, or \G. */

type Row = ReadonlyMap<string, string>;

export function readMysqlTable(lines: readonly Line[]): Reading | undefined {
  const header = lines.findIndex(({ text }) => /\bselect_type\b.*\btable\b.*\btype\b/i.test(text));
  const vertical = lines.findIndex(({ text }) => /^\s*select_type:/.test(text));
  if (header < 0 && vertical < 0) return undefined;
  const rows =
    header >= 0
      ? readGrid(lines.slice(header))
      : readVertical(lines.slice(Math.max(0, vertical - 1)));
  const isMariadb = rows.some((row) => row.has('r_rows'));
  return { engine: isMariadb ? 'mariadb' : 'mysql', root: toTree(rows), properties: [] };
}

function readGrid([header, ...lines]: readonly Line[]): Row[] {
  const cellsOf = splitterFor(header?.text ?? '');
  const names = cellsOf(header?.text ?? '');
  const rows: Row[] = [];
  let pending: Line | undefined;
  for (const line of lines) {
    if (
      RULE.test(line.text) ||
      /^[\s|:-]+$/.test(line.text) ||
      (line.text.trim() === '' && rows.length === 0)
    )
      continue;
    const isRow = /^[\s|│"]*(?:\d+|NULL|\\N)?["\s|│,;]+[A-Z]{4}/.test(line.text);
    if (pending && isRow) break;
    // A narrow terminal breaks a row over several lines.
    const text = pending ? pending.text + line.text : line.text;
    if (!pending && !isRow) {
      if (rows.length > 0 || !/Extra|\|/.test(text)) break;
      names.splice(0, Infinity, ...cellsOf((header?.text ?? '') + text));
      continue;
    }
    const cells = cellsOf(text);
    const isBoxed = /^\s*[|│]/.test(text);
    const isWhole = isBoxed
      ? cells.length >= names.length && /[|│]\s*$/.test(text)
      : cells.length >= names.length - 1;
    pending = isWhole ? undefined : { number: line.number, text };
    if (isWhole) rows.push(new Map(names.map((name, index) => [name, cells[index] ?? ''])));
  }
  if (pending || rows.length === 0) throw cutOff(pending ?? header);
  return rows;
}

function splitterFor(header: string): (text: string) => string[] {
  const trimmed = (cells: string[]): string[] =>
    cells.map((cell) => cell.trim().replace(/^"(.*)"$/, '$1'));
  // MariaDB writes ref|filter inside a cell, so a bar counts only beside a space where the header has them.
  const bar = / [|│]|[|│] /.test(header) ? /(?<=\s)[|│]|[|│](?=\s|$)/ : /[|│]/;
  if (/[|│]/.test(header))
    return (text) => trimmed(text.replace(/^\s*[|│]|[|│]\s*$/g, '').split(bar));
  const separator = /[\t,;]/.exec(header)?.[0];
  if (separator)
    return (text) => trimmed(text.split(new RegExp(`${separator}(?=(?:[^"]*"[^"]*")*[^"]*$)`)));
  const starts = [...header.matchAll(/\S+/g)].map(({ index }) => index);
  return (text) => {
    const cells = text.trim().split(/\s{2,}/);
    return cells.length >= starts.length - 1
      ? cells
      : trimmed(starts.map((start, index) => text.slice(start, starts[index + 1])));
  };
}

function readVertical(lines: readonly Line[]): Row[] {
  const rows: Map<string, string>[] = [];
  let last: Line | undefined;
  for (const line of lines) {
    const [, name, value = ''] = /^\s*(\w+):(?: (.*))?$/.exec(line.text.trimEnd()) ?? [];
    if (/^\d+ rows? in set/.test(line.text.trim())) break;
    if (name === 'id') rows.push(new Map());
    if (name && !rows.at(-1)?.has('Extra')) rows.at(-1)?.set(name, value.trim());
    if (name) last = line;
  }
  if (!rows.at(-1)?.has('Extra')) throw cutOff(last);
  return rows;
}

function valueOf(row: Row, name: string): string | undefined {
  const value = row.get(name);
  return value && !/^(NULL|\\N|\(NULL\))$/i.test(value) ? value : undefined;
}

/** Rows that share an id are one SELECT's join. A name such as <derived2> leads to another SELECT. */
function toTree(rows: readonly Row[]): Step {
  const selects = new Map<string, Row[]>();
  rows.forEach((row, index) => {
    const id = /RESULT$/.test(row.get('select_type') ?? '')
      ? `result ${index}`
      : (valueOf(row, 'id') ?? `row ${index}`);
    selects.set(id, [...(selects.get(id) ?? []), row]);
  });
  const take = (id: string): Step[] => {
    const union = [...selects].find(
      ([key, [row]]) => key.startsWith('result') && row && idsIn(row)[0] === id,
    )?.[0];
    const own = selects.get(union ?? id);
    selects.delete(union ?? id);
    return own ? [selectStep(own, take)] : [];
  };
  const [root, ...others] = [...selects.keys()].flatMap(take);
  // The table does not say which SELECT a subquery belongs to.
  return root ? { ...root, children: [...root.children, ...others] } : selectStep([], take);
}

function idsIn(row: Row): string[] {
  return /^<[a-z]+([\d,.]+)>$/.exec(row.get('table') ?? '')?.[1]?.split(',') ?? [];
}

function selectStep(rows: readonly Row[], take: (id: string) => Step[]): Step {
  const [first = new Map<string, string>()] = rows;
  const type = first.get('select_type') ?? '';
  const tables = rows.map((row) => tableStep(row, idsIn(row).flatMap(take)));
  if (type.endsWith('RESULT') && tables[0])
    return {
      ...tables[0],
      operation: type.replace(/\B\w+ RESULT/, (rest) => rest.split(' ')[0]?.toLowerCase() ?? ''),
      kind: 'append',
    };

  const extra = rows.map((row) => row.get('Extra')).join('; ');
  let children = joinTables(tables);
  if (extra.includes('Using temporary'))
    children = [{ operation: 'Temporary table', kind: 'materialize', properties: [], children }];
  if (extra.includes('Using filesort'))
    children = [{ operation: 'Sort', kind: 'sort', properties: [], children }];
  const role = /^(DEPENDENT|UNCACHEABLE) SUBQUERY/.test(type)
    ? 'per-row'
    : type === 'SUBQUERY'
      ? 'once'
      : undefined;
  return {
    operation: 'Query block',
    kind: 'query',
    detail: `select #${valueOf(first, 'id') ?? '?'}, ${type}`,
    role,
    properties: [],
    children,
  };
}

function tableStep(row: Row, children: Step[]): Step {
  // With a row filter, MariaDB prints "120 (5%)".
  const figure = (name: string): string | undefined => valueOf(row, name)?.split(' ')[0];
  const extra = valueOf(row, 'Extra');
  const step = readTable({
    table_name: valueOf(row, 'table'),
    access_type: valueOf(row, 'type'),
    message: extra,
    key: valueOf(row, 'key'),
    using_index: /Using index(?! condition)/.test(extra ?? ''),
    rows: figure('rows'),
    r_rows: figure('r_rows'),
    filtered: figure('filtered'),
    r_filtered: figure('r_filtered'),
  });
  const properties = [...row.keys()].flatMap((name): Property[] =>
    valueOf(row, name) ? [[name, row.get(name) ?? '']] : [],
  );
  return { ...step, detail: extra === step.operation ? undefined : extra, properties, children };
}
