import * as vscode from 'vscode';
import { AssayError } from '../errors';
import type { EmbeddedQuery } from '../sources/code/embedded-query';
import { LANGUAGES } from '../sources/code/languages';
import { likeliestQuery, loggedQueriesIn } from '../sources/find-query';
import { readLog } from '../sources/logs/log-reader';
import { statementAt } from '../sql/statements';
import { contains, type Span } from '../sql/token';
import type { Params } from '../sql/values';
import type { Connection } from './connections/connections';
import { dialectOf, digestOf, embeddedQueries } from './documents';

/** What the user pointed at when they gave a command. */
export interface Pointer {
  readonly document: vscode.TextDocument;
  readonly range: vscode.Range;
}

/** A CodeLens passes a file and a range. A menu passes the file alone, and the palette nothing. */
export async function pointerFrom(uri: unknown, range: unknown): Promise<Pointer> {
  if (uri instanceof vscode.Uri && range instanceof vscode.Range) {
    return { document: await vscode.workspace.openTextDocument(uri), range };
  }
  return activePointer();
}

export function activePointer(): Pointer {
  const editor = vscode.window.activeTextEditor;
  if (!editor) throw new AssayError('input', 'Open a file with a query, and put the cursor in it.');
  return { document: editor.document, range: editor.selection };
}

export interface QuerySource {
  readonly sql: string;
  /** The values that came with it. */
  readonly params: Params;
  /** Where it stood in a document at one moment. A logged query has no place to put a rewrite. */
  readonly place?: Span & { readonly document: vscode.TextDocument; readonly digest: string };
  readonly embedded?: EmbeddedQuery;
}

export function queryIn(text: string): QuerySource {
  const entry = likeliestQuery(loggedQueriesIn(text));
  return { sql: entry?.sql ?? text, params: entry?.params ?? [] };
}

/** The string, the log entry or the statement that the cursor is in, or else the selection. */
export function queryAt(pointer: Pointer, connection: Connection): QuerySource {
  const { document, range } = pointer;
  const selected = { start: document.offsetAt(range.start), end: document.offsetAt(range.end) };
  const placeOf = ({ start, end }: Span): QuerySource['place'] => ({
    start,
    end,
    document,
    digest: digestOf(document),
  });
  const isCode = LANGUAGES[document.languageId] !== undefined;

  const embedded = embeddedQueries(document, connection).find(
    (each) => each.start <= selected.end && selected.start <= each.end,
  );
  if (embedded) return { sql: embedded.sql, params: [], place: placeOf(embedded), embedded };
  const logged = loggedQueryAt(pointer);
  if (logged) return logged;

  const text = document.getText();
  const atCursor = isCode
    ? undefined
    : statementAt(text, selected.start, dialectOf(text, connection));
  const span = range.isEmpty ? atCursor : selected;
  if (!span)
    throw new AssayError(
      'input',
      'There is no SQL here. Put the cursor in a query, or select one.',
    );
  return { sql: text.slice(span.start, span.end), params: [], place: placeOf(span) };
}

const LINES_AROUND = 200;

function loggedQueryAt({ document, range }: Pointer): QuerySource | undefined {
  if (!range.isEmpty) {
    const inSelection = likeliestQuery(loggedQueriesIn(document.getText(range)));
    if (inSelection) return { sql: inSelection.sql, params: inSelection.params };
  }
  // The selection may be the SQL of an entry without its values, or a log may be pasted among SQL.
  const first = Math.max(0, range.start.line - LINES_AROUND);
  const around = document.getText(new vscode.Range(first, 0, range.end.line + LINES_AROUND, 0));
  const lines = { start: range.start.line - first, end: range.end.line - first };
  const entry = readLog(around).find(
    ({ firstLine, lastLine }) =>
      contains({ start: firstLine, end: lastLine }, lines) &&
      !/^\s*(--|SELECT\b)/i.test(document.lineAt(first + firstLine).text),
  );
  return entry && { sql: entry.sql, params: entry.params };
}
