import * as vscode from 'vscode';
import { MAX_WATCHED_LENGTH } from './documents';
import type { Services } from './services';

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
    setContext({
      hasQuery: /\bselect\s[^;]{1,2000}?\bfrom\b/i.test(head),
      hasPlan: PLAN_MARKS.test(head),
    });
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

/** Keeps a command out of the palette and the views' menus until it has something to work on. */
export function trackUse({ connections, editors, replicas }: Services): vscode.Disposable {
  const update = (): void =>
    setContext({
      hasConnection: connections.all().length > 0,
      hasSavedConnection: connections.profiles.all().length > 0,
      hasGroup: connections.groups().length > 0,
      hasTransaction: editors.all().some((each) => each.membersIn('open', 'failed').length > 0),
      isRunning: editors.all().some(({ isBusy }) => isBusy),
      isWatching: replicas.watchedIds().length > 0,
    });
  update();
  return vscode.Disposable.from(
    connections.onDidChange(update),
    editors.onDidChange(update),
    replicas.onDidJudge(update),
  );
}

const told = new Map<string, boolean>();

/** For the `when` clauses of package.json. Only what has changed is sent. */
export function setContext(values: Readonly<Record<string, boolean>>): void {
  for (const [key, value] of Object.entries(values)) {
    if (told.get(key) === value) continue;
    told.set(key, value);
    void vscode.commands.executeCommand('setContext', `sqlassay.${key}`, value);
  }
}
