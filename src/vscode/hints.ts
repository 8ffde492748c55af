import * as vscode from 'vscode';
import { hintsFor, type Hint } from '../pagination/hints';
import { locateInCode } from '../sources/code/embedded-query';
import { LANGUAGES } from '../sources/code/languages';
import { splitStatements } from '../sql/statements';
import type { Span } from '../sql/token';
import type { Connections } from './connections/connections';
import {
  dialectOf,
  embeddedQueries,
  isSqlDocument,
  MAX_WATCHED_LENGTH,
  rangeOf,
  SQL_LANGUAGES,
} from './documents';
import { settings } from './settings';

const TYPING_PAUSE_MS = 300;

interface Placed {
  readonly hint: Hint;
  readonly range: vscode.Range;
}

/** Diagnostics that need no connection, in SQL files and in programs' strings, each with its fixes. */
export function provideHints(connections: Connections): vscode.Disposable {
  const diagnostics = vscode.languages.createDiagnosticCollection('sqlassay');
  const timers = new Map<vscode.TextDocument, NodeJS.Timeout>();
  const refreshSoon = (document: vscode.TextDocument): void => {
    if (!isSqlDocument(document) && !LANGUAGES[document.languageId]) return;
    // The old side of a diff would list each hint a second time, with a fix that cannot apply.
    if (vscode.workspace.fs.isWritableFileSystem(document.uri.scheme) === false) return;
    clearTimeout(timers.get(document));
    const refresh = (): void => {
      timers.delete(document);
      diagnostics.set(
        document.uri,
        document.isClosed ? undefined : findHints(document, connections).map(toDiagnostic),
      );
    };
    timers.set(document, setTimeout(refresh, TYPING_PAUSE_MS));
  };
  const provider: vscode.CodeActionProvider = {
    provideCodeActions: (document, range, context) =>
      context.diagnostics.some(({ source }) => source === 'SQL Assay')
        ? findHints(document, connections)
            .filter((each) => each.range.intersection(range))
            .flatMap((each) => fixesFor(document, each))
        : [],
  };
  vscode.workspace.textDocuments.forEach(refreshSoon);
  return vscode.Disposable.from(
    diagnostics,
    { dispose: () => timers.forEach((timer) => clearTimeout(timer)) },
    vscode.workspace.onDidOpenTextDocument(refreshSoon),
    vscode.workspace.onDidCloseTextDocument(({ uri }) => diagnostics.delete(uri)),
    vscode.workspace.onDidChangeTextDocument(({ document }) => refreshSoon(document)),
    vscode.workspace.onDidChangeConfiguration(
      (event) =>
        event.affectsConfiguration('sqlassay') &&
        vscode.workspace.textDocuments.forEach(refreshSoon),
    ),
    vscode.languages.registerCodeActionsProvider(
      [...SQL_LANGUAGES, ...Object.keys(LANGUAGES)],
      provider,
      {
        providedCodeActionKinds: [vscode.CodeActionKind.QuickFix],
      },
    ),
  );
}

function findHints(document: vscode.TextDocument, connections: Connections): Placed[] {
  const text = document.getText();
  if (text.length > MAX_WATCHED_LENGTH || !/\bselect\b/i.test(text)) return [];
  const connection = connections.of(document.uri);
  const { hints: enabled, deepOffsetRows } = settings();
  const hintsIn = (sql: string, place: (span: Span) => Span): Placed[] =>
    hintsFor(sql, dialectOf(sql, connection), deepOffsetRows)
      .filter(({ code }) => enabled.includes(code))
      .map((hint) => ({ hint, range: rangeOf(document, place(hint.span)) }));
  if (isSqlDocument(document)) {
    return splitStatements(text, dialectOf(text, connection)).flatMap(({ start, end }) =>
      hintsIn(text.slice(start, end), (span) => ({
        start: start + span.start,
        end: start + span.end,
      })),
    );
  }
  return embeddedQueries(document, connection).flatMap((query) =>
    hintsIn(query.sql, (span) => {
      const start = locateInCode(text, query, query.sql, span.start);
      return { start, end: start + (/^\w*/.exec(text.slice(start, query.end))?.[0].length ?? 0) };
    })
      // What the program puts in may be the ORDER BY.
      .filter(({ hint }) => hint.code !== 'missingOrderBy' || query.structural.length === 0),
  );
}

function toDiagnostic({ hint, range }: Placed): vscode.Diagnostic {
  const { Warning, Information } = vscode.DiagnosticSeverity;
  const diagnostic = new vscode.Diagnostic(
    range,
    hint.message,
    hint.code === 'missingOrderBy' ? Warning : Information,
  );
  return Object.assign(diagnostic, { source: 'SQL Assay', code: hint.code });
}

function fixesFor({ uri }: vscode.TextDocument, placed: Placed): vscode.CodeAction[] {
  const { hint, range } = placed;
  const action = (title: string, parts: Partial<vscode.CodeAction>): vscode.CodeAction =>
    Object.assign(
      new vscode.CodeAction(title, vscode.CodeActionKind.QuickFix),
      { diagnostics: [toDiagnostic(placed)] },
      parts,
    );
  const run = (title: string, command: string, ...args: unknown[]): vscode.CodeAction =>
    action(title, { command: { title, command, arguments: args } });
  const turnOff = run('Turn off this hint', 'sqlassay.turnOffHint', hint.code);
  const at = new vscode.Range(range.start, range.start);
  if (hint.sortBy === undefined)
    return [run('Optimize Pagination', 'sqlassay.optimizePagination', uri, at), turnOff];
  // The column is a guess, so it is left selected.
  const edit = new vscode.WorkspaceEdit();
  edit.set(uri, [
    new vscode.SnippetTextEdit(
      at,
      new vscode.SnippetString('ORDER BY ').appendPlaceholder(hint.sortBy).appendText(' '),
    ),
  ]);
  return [action(`Add ORDER BY ${hint.sortBy}`, { edit }), turnOff];
}

export async function turnOffHint(code: unknown): Promise<void> {
  await vscode.workspace
    .getConfiguration('sqlassay.hints')
    .update(String(code), false, vscode.ConfigurationTarget.Global);
}
