import { createHash } from 'node:crypto';
import * as vscode from 'vscode';
import { embeddedQueriesIn, type EmbeddedQuery } from '../sources/code/embedded-query';
import { LANGUAGES } from '../sources/code/languages';
import { guessDialect, MYSQL, POSTGRES, type Dialect } from '../sql/dialect';
import type { Span } from '../sql/token';
import type { Connection } from './connections/connections';

export const SQL_LANGUAGES = ['sql', 'mysql', 'postgres', 'pgsql'];

/** A larger file is a dump, and reading it at every keystroke would be felt. */
export const MAX_WATCHED_LENGTH = 500_000;

export function isSqlDocument(document: vscode.TextDocument): boolean {
  return SQL_LANGUAGES.includes(document.languageId);
}

export function dialectOf(text: string, connection: Connection | undefined): Dialect {
  if (!connection) return guessDialect(text);
  return connection.protocol === 'mysql' ? MYSQL : POSTGRES;
}

export function embeddedQueries(
  document: vscode.TextDocument,
  connection: Connection | undefined,
): EmbeddedQuery[] {
  const language = LANGUAGES[document.languageId];
  return language
    ? embeddedQueriesIn(document.getText(), language, (sql) => dialectOf(sql, connection))
    : [];
}

export function digestOf(document: vscode.TextDocument): string {
  return createHash('sha256').update(document.getText()).digest('hex');
}

export function rangeOf(document: vscode.TextDocument, { start, end }: Span): vscode.Range {
  return new vscode.Range(document.positionAt(start), document.positionAt(end));
}
