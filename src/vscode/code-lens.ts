import * as vscode from 'vscode';
import { splitStatements } from '../sql/statements';
import { tokenize } from '../sql/tokenize';
import type { Connections } from './connections/connections';
import { dialectOf, MAX_WATCHED_LENGTH, rangeOf, SQL_LANGUAGES } from './documents';
import { settings } from './settings';

export function provideCodeLenses(connections: Connections): vscode.Disposable {
  const changed = new vscode.EventEmitter<void>();
  const provider: vscode.CodeLensProvider = {
    onDidChangeCodeLenses: changed.event,
    provideCodeLenses: (document) => (settings().codeLens ? lensesFor(document, connections) : []),
  };
  return vscode.Disposable.from(
    changed,
    vscode.languages.registerCodeLensProvider(SQL_LANGUAGES, provider),
    vscode.workspace.onDidChangeConfiguration(
      (event) => event.affectsConfiguration('sqlassay') && changed.fire(),
    ),
  );
}

function lensesFor(document: vscode.TextDocument, connections: Connections): vscode.CodeLens[] {
  const text = document.getText();
  if (text.length > MAX_WATCHED_LENGTH) return [];
  const dialect = dialectOf(text, connections.of(document.uri));
  return splitStatements(text, dialect).flatMap((span) => {
    const marks = tokenize(text.slice(span.start, span.end), dialect).map(({ mark }) => mark);
    const isPage =
      /^(SELECT|WITH|\()$/.test(marks[0] ?? '') &&
      marks.some((mark) => /^(LIMIT|OFFSET|FETCH)$/.test(mark));
    const isNestedCount = marks.filter(Boolean)[1] === 'COUNT' && marks.lastIndexOf('SELECT') > 0;
    if (!isPage && !isNestedCount) return [];
    const range = rangeOf(document, span);
    return [
      new vscode.CodeLens(range, {
        title: 'Optimize Pagination',
        command: 'sqlassay.optimizePagination',
        arguments: [document.uri, range],
      }),
    ];
  });
}
