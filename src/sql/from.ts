import { Refusal } from '../errors';
import type { Dialect } from './dialect';
import { words } from './keywords';
import { dottedNameAt, isName, nameOf } from './names';
import type { Clause } from './select';
import type { Span, Token } from './token';
import { isGroup, isSubquery, spanOf, splitAt, type Group, type Node, type Nodes } from './tree';

export type JoinKind = 'first' | 'comma' | 'inner' | 'left' | 'right' | 'full';

/** One table of a FROM clause. Its span runs from the comma or JOIN to the end of its condition. */
export interface Source extends Span {
  readonly join: JoinKind;
  readonly natural: boolean;
  /** The dotted name as written. Empty for a derived table or a function. */
  readonly path: readonly Token[];
  readonly subquery: Group | undefined;
  readonly lateral: boolean;
  /** PostgreSQL's ONLY, which leaves out inheriting tables. */
  readonly only: boolean;
  readonly alias: Token | undefined;
  /** `AS t (a, b)` */
  readonly renamesColumns: boolean;
  /** Where the name and alias end, and an index hint would go. */
  readonly aliasEnd: number;
  readonly hints: Span | undefined;
  readonly on: Nodes | undefined;
  readonly using: readonly string[];
}

const JOIN_WORDS = words('JOIN INNER CROSS LEFT RIGHT FULL OUTER NATURAL STRAIGHT_JOIN');
const HINT_WORDS = words('USE FORCE IGNORE');
const NEVER_ALIAS = words('ON USING TABLESAMPLE FOR WITH PARTITION');

/** Reads a flat chain of joins, and refuses by name whatever else FROM can hold. */
export function readSources(from: Clause, dialect: Dialect): Source[] {
  const parts: Node[][] = [];
  from.body.forEach((node, index) => {
    const continues = isJoinWord(from.body, index - 1, dialect);
    const starts = node.mark === ',' || (isJoinWord(from.body, index, dialect) && !continues);
    if (index === 0 || starts) parts.push([]);
    parts.at(-1)?.push(node);
  });
  return parts.map((nodes) => readSource(nodes, dialect));
}

function isJoinWord(nodes: Nodes, index: number, dialect: Dialect): boolean {
  const mark = nodes[index]?.mark ?? '';
  // LEFT(title, 3) is a function, FOR JOIN is part of a hint, and MySQL has no FULL JOIN.
  if ((mark === 'LEFT' || mark === 'RIGHT') && isGroup(nodes[index + 1])) return false;
  if (mark === 'FULL' && dialect.name === 'mysql') return false;
  return JOIN_WORDS.has(mark) && nodes[index - 1]?.mark !== 'FOR';
}

function readSource(nodes: Nodes, dialect: Dialect): Source {
  let index = 0;
  const accept = (mark: string): boolean => nodes[index]?.mark === mark && ++index > 0;
  const joinWords: string[] = [];
  const comma = accept(',');
  while (isJoinWord(nodes, index, dialect)) joinWords.push(nodes[index++]?.mark ?? '');

  const lateral = accept('LATERAL');
  const only = dialect.name === 'postgres' && accept('ONLY');
  const head = nodes[index];
  let path = dottedNameAt(nodes, index);
  if (path.length === 0 && !isSubquery(head)) throw unreadable('joins in brackets');
  index += Math.max(1, path.length * 2 - 1);
  if (path.length > 0 && isGroup(nodes[index])) [path, index] = [[], index + 1];
  if (accept('PARTITION')) index++;

  const startsHint = (): boolean =>
    HINT_WORDS.has(nodes[index]?.mark ?? '') &&
    ['INDEX', 'KEY'].includes(nodes[index + 1]?.mark ?? '');
  accept('AS');
  const next = nodes[index];
  const alias = isName(next) && !NEVER_ALIAS.has(next.mark) && !startsHint() ? next : undefined;
  if (alias) index++;
  const renamesColumns = alias !== undefined && accept('(');
  const aliasEnd = nodes[index - 1]?.end ?? 0;

  const hintStart = index;
  while (startsHint()) {
    while (index < nodes.length && !accept('(')) index++;
  }
  const hints = index > hintStart ? spanOf(nodes.slice(hintStart, index)) : undefined;

  return {
    ...spanOf(nodes),
    ...readCondition(nodes.slice(index), dialect),
    join: comma ? 'comma' : joinKind(joinWords),
    natural: joinWords.includes('NATURAL'),
    subquery: isSubquery(head) ? head : undefined,
    path,
    lateral,
    only,
    alias,
    renamesColumns,
    aliasEnd,
    hints,
  };
}

function joinKind(joinWords: string[]): JoinKind {
  if (joinWords.length === 0) return 'first';
  const outer = (['left', 'right', 'full'] as const).find((kind) =>
    joinWords.includes(kind.toUpperCase()),
  );
  return outer ?? 'inner';
}

function readCondition([keyword, ...rest]: Nodes, dialect: Dialect): Pick<Source, 'on' | 'using'> {
  if (!keyword) return { on: undefined, using: [] };
  // a JOIN b JOIN c ON x ON y binds from the right, as brackets would.
  if (rest.some(({ mark }) => mark === 'ON' || mark === 'USING')) throw unreadable('nested joins');
  if (keyword.mark === 'ON' && rest.length > 0) return { on: rest, using: [] };
  const [columns] = rest;
  if (keyword.mark === 'USING' && rest.length === 1 && isGroup(columns)) {
    const names = splitAt(columns.children, ',').flat().filter(isName);
    return { on: undefined, using: names.map((name) => nameOf(name, dialect)) };
  }
  throw unreadable(keyword.kind === 'group' ? 'brackets after a table' : `"${keyword.text}"`);
}

function unreadable(what: string): Refusal {
  return new Refusal(
    'unsupported-from',
    `The FROM clause has ${what}, which SQL Assay does not read.`,
    'Write it as a flat chain of tables and joins.',
  );
}

/** The name by which the rest of the query knows a source, as it is written. */
export function qualifierOf(source: Source): Token[] {
  return source.alias ? [source.alias] : [...source.path];
}
