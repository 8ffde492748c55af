import * as vscode from 'vscode';
import { isSqlDocument } from '../query-source';
import type { Connections } from './connections';

/** Shows the active file's connection, and switches it on a click. */
export function showConnectionStatus(connections: Connections): vscode.Disposable {
  const item = vscode.window.createStatusBarItem(
    'sqlassay.connection',
    vscode.StatusBarAlignment.Right,
    101,
  );
  item.name = 'SQL Assay Connection';
  item.command = 'sqlassay.switchConnection';
  const update = (): void => {
    const document = vscode.window.activeTextEditor?.document;
    const connection = document && connections.of(document.uri);
    if (!document || (!connection && !isSqlDocument(document))) return item.hide();
    item.text = `$(database) ${connection?.name.replaceAll('$(', '\\$(') ?? 'No connection'}`;
    item.tooltip = connection
      ? `${connection.description}. Click to switch.`
      : "Choose this file's connection";
    item.show();
  };
  update();
  return vscode.Disposable.from(
    item,
    connections.onDidChange(update),
    vscode.window.onDidChangeActiveTextEditor(update),
    // Changing a file's language closes its document and opens it again.
    vscode.workspace.onDidOpenTextDocument(update),
  );
}
