import * as vscode from 'vscode';
import type { Connection, Connections } from '../../connections/connections';
import { SQL_LANGUAGES } from '../../documents';
import { CachedNames } from './cached-names';

/** Tables and columns, for a file that has a connection. It asks nothing, and reports only to the log. */
export class Completion implements vscode.CompletionItemProvider, vscode.Disposable {
  private readonly caches = new Map<string, CachedNames>();
  private readonly listeners: vscode.Disposable;

  constructor(private readonly connections: Connections) {
    this.listeners = vscode.Disposable.from(
      vscode.languages.registerCompletionItemProvider(SQL_LANGUAGES, this, '.'),
      connections.onDidChange(() => this.forget()),
    );
  }

  async provideCompletionItems(
    document: vscode.TextDocument,
    position: vscode.Position,
  ): Promise<vscode.CompletionItem[]> {
    const connection = this.connections.of(document.uri);
    if (!connection || !vscode.workspace.isTrusted) return [];
    const { itemsAt } = await import('./items');
    return itemsAt(document, position, connection, this.namesOf(connection));
  }

  forget(): void {
    this.caches.clear();
  }

  dispose(): void {
    this.listeners.dispose();
  }

  private namesOf(connection: Connection): CachedNames {
    const known = this.caches.get(connection.id);
    if (known && !known.isStale) return known;
    const names = new CachedNames(() => this.connections.openQuietly(connection));
    this.caches.set(connection.id, names);
    return names;
  }
}
