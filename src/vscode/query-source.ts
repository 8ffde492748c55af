import { createHash } from 'node:crypto';
import * as vscode from 'vscode';
import { AssayError } from '../errors';
import { guessDialect, MYSQL, POSTGRES, type Dialect } from '../sql/dialect';
import { statementAt } from '../sql/statements';
import type { Span } from '../sql/token';
import type { Connection } from './connections/connections';

export const SQL_LANGUAGES = ['sql', 'mysql', 'postgres', 'pgsql'];

export function isSqlDocument(document: vscode.TextDocument): boolean {
  return SQL_LANGUAGES.includes(document.languageId);
}

export function dialectOf(text: string, connection: Connection | undefined): Dialect {
  if (!connection) return guessDialect(text);
  return connection.protocol === 'mysql' ? MYSQL : POSTGRES;
}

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
  const editor = vscode.window.activeTextEditor;
  if (!editor) throw new AssayError('input', 'Open a file with a query, and put the cursor in it.');
  return { document: editor.document, range: editor.selection };
}

/** A query as it stood in a document at one moment. */
export interface QuerySource extends Span {
  readonly document: vscode.TextDocument;
  readonly digest: string;
  readonly sql: string;
}

/** The selection, or else the statement under the cursor. */
export function queryAt({ document, range }: Pointer, connection: Connection): QuerySource {
  const text = document.getText();
  const selected = { start: document.offsetAt(range.start), end: document.offsetAt(range.end) };
  const span = range.isEmpty
    ? statementAt(text, selected.start, dialectOf(text, connection))
    : selected;
  if (!span)
    throw new AssayError(
      'input',
      'There is no SQL here. Put the cursor in a query, or select one.',
    );
  return { ...span, document, digest: digestOf(document), sql: text.slice(span.start, span.end) };
}

export function digestOf(document: vscode.TextDocument): string {
  return createHash('sha256').update(document.getText()).digest('hex');
}

export function rangeOf(document: vscode.TextDocument, { start, end }: Span): vscode.Range {
  return new vscode.Range(document.positionAt(start), document.positionAt(end));
}
