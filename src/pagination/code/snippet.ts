import { present, Refusal } from '../../errors';
import { MYSQL, POSTGRES, type Dialect } from '../../sql/dialect';
import { RESERVED } from '../../sql/keywords';
import { claimName, isName, nameOf } from '../../sql/names';
import {
  distinctParameters,
  findPlaceholders,
  type ParameterKey,
  type Placeholder,
} from '../../sql/placeholders';
import type { Template } from '../../sql/render';
import { isTrivia } from '../../sql/token';
import { readStatement, type Statement } from '../../sql/tree';
import type { Report, Suggestion } from '../report';

/** A statement as plain SQL and the variables between, ready for any library's way of binding. */
export type Chunk = string | { readonly variable: string };

export interface Query {
  /** The function's name and its arguments, in snake_case. */
  readonly name: string;
  readonly variables: readonly string[];
  readonly chunks: readonly Chunk[];
  readonly columns: readonly string[];
  /** What the caller has to know, in plain sentences. */
  readonly comments: readonly string[];
}

export interface Snippet {
  readonly dialect: Dialect;
  readonly queries: readonly Query[];
}

/** The rewrite, and with it the previous page for a keyset or the total for a deferred join. */
export function snippetOf(report: Report, suggestion: Suggestion): Snippet {
  const dialect = report.server.engine === 'postgres' ? POSTGRES : MYSQL;
  if (report.original.takesList) {
    throw new Refusal(
      'list-value',
      'The query takes a list, which each library binds in its own way.',
      'Copy the SQL, and bind the list as you do today.',
    );
  }
  const names = nameParameters(readStatement(report.original.sql, dialect));
  const query = (
    name: string,
    template: Template,
    columns: readonly string[],
    comments: string[] = [],
  ): Query => {
    const chunks = chunksOf(template, dialect, (key) => names.get(key) ?? String(key));
    const variables = [
      ...new Set(chunks.flatMap((chunk) => (typeof chunk === 'string' ? [] : chunk.variable))),
    ];
    return { name, variables, chunks, columns, comments };
  };
  const { columns = [], total } = report;
  const { kind, previous, cursorParts = [] } = suggestion;
  if (kind === 'count') return { dialect, queries: [query('count_rows', suggestion, columns)] };
  if (!previous) {
    const counting = total
      ? [
          query(
            'count_rows',
            { ...total, sql: total.sql.replace(/\bCOUNT\(([^()]*)\) (?=FROM\b)/i, '$&AS total ') },
            ['total'],
          ),
        ]
      : [];
    return { dialect, queries: [query('fetch_page', suggestion, columns), ...counting] };
  }
  const cursor = (row: string): string[] => [
    `Pass the ${cursorParts.map(({ column, expression }) => column ?? `${expression} (add it to the select list)`).join(', ')} of the ${row} row shown, as text.`,
  ];
  return {
    dialect,
    queries: [
      query('next_page', suggestion, columns, cursor('last')),
      query('previous_page', previous, columns, cursor('first')),
    ],
  };
}

function chunksOf(
  { sql, bindings }: Template,
  dialect: Dialect,
  nameFor: (key: ParameterKey) => string,
): Chunk[] {
  const statement = readStatement(sql, dialect);
  const placeholders = findPlaceholders(statement);
  const plain = (text: string): string =>
    placeholders[0]?.style.startsWith('%') ? text.replaceAll('%%', '%') : text;
  const chunks: Chunk[] = [];
  let position = 0;
  placeholders.forEach(({ token, key, style }, index) => {
    const source =
      typeof key === 'string'
        ? key
        : present(bindings[style === '?' || style === '%s' ? index : key]);
    chunks.push(plain(sql.slice(position, token.start)).replace(/\w$/, '$& '), {
      variable: nameFor(source),
    });
    position = token.end;
  });
  return [...chunks, plain(sql.slice(position))];
}

/** Keywords of the target languages, and names that the snippets use themselves. */
const UNUSABLE =
  `class const def del elif end except finally function global import lambda let module new
  next nil none pass raise redo retry return self super this try var void yield async await break catch
  db em sql rsm query conn connection cursor session text client prisma rows result data_source`.split(
    /\s+/,
  );

function nameParameters(statement: Statement): Map<ParameterKey, string> {
  const taken = new Set([...UNUSABLE, ...[...RESERVED].map((word) => word.toLowerCase())]);
  taken.delete('limit');
  taken.delete('offset');
  const parameters = distinctParameters(findPlaceholders(statement));
  return new Map(
    parameters.map((each) => {
      const wanted =
        typeof each.key === 'string'
          ? each.key.replace(/([a-z])([A-Z])/g, '$1_$2')
          : nameFromContext(statement, each);
      return [each.key, claimName(wanted.replace(/^[^a-z]+/i, '') || 'value', taken)];
    }),
  );
}

function nameFromContext({ tokens, dialect }: Statement, { token }: Placeholder): string {
  const significant = tokens.filter((each) => !isTrivia(each));
  const at = significant.indexOf(token);
  const mark = (step: number): string => significant[at + step]?.mark ?? '';
  if (mark(-1) === 'OFFSET' || (mark(-1) === 'LIMIT' && mark(1) === ',')) return 'offset';
  if (/^(LIMIT|FIRST|NEXT)$/.test(mark(-1)) || mark(-3) === 'LIMIT') return 'limit';
  const column = significant
    .slice(Math.max(0, at - 4), at)
    .findLast((each) => isName(each) && !RESERVED.has(each.mark));
  return column ? nameOf(column, dialect) : 'value';
}

export function camelCase(name: string): string {
  return name.replace(/_+([a-z])/g, (_match, letter: string) => letter.toUpperCase());
}

/** Joins the chunks. `bind` is told each variable, and its number from 1 among the distinct ones. */
export function spell(
  query: Query,
  escape: (sql: string) => string,
  bind: (variable: string, number: number) => string,
): string {
  return query.chunks
    .map((chunk) =>
      typeof chunk === 'string'
        ? escape(chunk)
        : bind(chunk.variable, query.variables.indexOf(chunk.variable) + 1),
    )
    .join('');
}

/** One variable for each placeholder, repeats included. */
export function inOrder({ chunks }: Query): string[] {
  return chunks.flatMap((chunk) => (typeof chunk === 'string' ? [] : chunk.variable));
}

export function commentLines({ comments }: Query, marker: string): string {
  return comments.map((comment) => `${marker} ${comment.replace(/\s+|\?>/g, ' ')}\n`).join('');
}
