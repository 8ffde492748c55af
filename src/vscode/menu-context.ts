import * as vscode from 'vscode';
import { MAX_WATCHED_LENGTH } from './query-source';

const PLAN_MARKS =
  /\((cost=|actual )|Scan on |-> .* on |Node Type|query_block|select_type|"operation"|sqlassay-plan/;

/** Lets the right-click menu offer our commands in a program or a log only if it holds a query or a plan. */
export function trackQueries(): vscode.Disposable {
  let timer: NodeJS.Timeout | undefined;
  const update = (): void => {
    const document = vscode.window.activeTextEditor?.document;
    const head =
      document?.getText(
        new vscode.Range(new vscode.Position(0, 0), document.positionAt(MAX_WATCHED_LENGTH)),
      ) ?? '';
    void vscode.commands.executeCommand(
      'setContext',
      'sqlassay.hasQuery',
      /\bselect\s[^;]{1,2000}?\bfrom\b/i.test(head),
    );
    void vscode.commands.executeCommand('setContext', 'sqlassay.hasPlan', PLAN_MARKS.test(head));
  };
  const updateSoon = (): void => {
    clearTimeout(timer);
    timer = setTimeout(update, 200);
  };
  updateSoon();
  return vscode.Disposable.from(
    { dispose: () => clearTimeout(timer) },
    vscode.window.onDidChangeActiveTextEditor(update),
    vscode.workspace.onDidChangeTextDocument(
      ({ document }) => document === vscode.window.activeTextEditor?.document && updateSoon(),
    ),
  );
}
