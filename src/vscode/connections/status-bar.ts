import * as vscode from 'vscode';
import { isSqlDocument } from '../documents';
import { withoutIcons } from '../feedback';
import type { Connections } from './connections';
import type { Destination } from './groups';
import { describeMarks, marksOf } from './marks';
import { iconOf, toneOf } from './pick';

type Look = Pick<vscode.StatusBarItem, 'text' | 'tooltip' | 'backgroundColor'>;

const NO_CONNECTION: Look = {
  text: '$(database) No connection',
  tooltip: "Choose this file's connection",
  backgroundColor: undefined,
};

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
    const destination = document && connections.destinationOf(document.uri);
    if (!document || (!destination && !isSqlDocument(document))) return item.hide();
    Object.assign(item, destination ? lookOf(destination) : NO_CONNECTION);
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

function lookOf(destination: Destination): Look {
  // These two are the only backgrounds that the status bar allows.
  const colour = toneOf(destination);
  const name = withoutIcons(destination.name);
  return {
    text: `$(${iconOf(destination)}) ${name}${colour ? ` · ${describeMarks(marksOf(destination))}` : ''}`,
    tooltip: `${destination.description}. Click to switch.`,
    backgroundColor: colour && new vscode.ThemeColor(`statusBarItem.${colour}Background`),
  };
}
