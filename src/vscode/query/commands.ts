import * as vscode from 'vscode';
import { plural, truncate } from '../../text/format';
import type { Handler } from '../commands';
import { destinationFor } from '../connections/commands';
import type { Connection } from '../connections/connections';
import { isGroup, type Group } from '../connections/groups';
import { itemFor } from '../connections/pick';
import { inform, withoutIcons } from '../feedback';
import { activePointer, pointerFrom } from '../query-source';
import type { Services } from '../services';
import type { EditorSession } from './editor-session';
import type { TableArgument } from './pick-table';

export const QUERY_COMMANDS: Record<string, Handler> = {
  runQuery: async (services, uri, range) => {
    const choice = await pointerFrom(uri, range);
    await (await import('./run')).runChoice(services, choice);
  },
  runFile: async (services) => {
    const { document } = activePointer();
    await (await import('./run')).runChoice(services, { document });
  },
  cancelQuery,
  commit: (services) => endTransaction(services, 'COMMIT'),
  rollBack: (services) => endTransaction(services, 'ROLLBACK'),
  endTransaction: (services) => endTransaction(services),
  chooseMember,
  queryHistory: showHistory,
  clearQueryHistory: async ({ queryHistory }) => {
    await queryHistory.clear();
    inform('The query history is cleared.');
  },
  browseTable: async (services, row) =>
    (await import('./browse')).browse(services, row as TableArgument),
  newQuery: (services, row) => {
    const { connection, group } = (row ?? {}) as { connection?: Connection; group?: Group };
    return openQuery(services, '', (group ?? connection)?.id);
  },
};

async function cancelQuery({ editors }: Services): Promise<void> {
  const busy = editors.all().filter(({ isBusy }) => isBusy);
  if (busy.length === 0) return inform('No query is running.');
  const editor = busy.length === 1 ? busy[0] : await activeOrPicked(busy, 'Cancel Which Query?');
  editor?.cancel();
}

async function endTransaction(services: Services, sql?: 'COMMIT' | 'ROLLBACK'): Promise<void> {
  const open = services.editors.all().filter(({ inTransaction }) => inTransaction);
  if (open.length === 0) return inform('No transaction is open.');
  // From another editor, the user always sees which file is meant before it happens.
  const editor =
    open.length === 1 && !sql ? open[0] : await activeOrPicked(open, 'Which Transaction?');
  if (!editor) return;
  const items = [
    { label: 'Roll Back', sql: 'ROLLBACK' } as const,
    ...(editor.transaction?.state === 'open' ? [{ label: 'Commit', sql: 'COMMIT' } as const] : []),
  ];
  const title = `${editor.file.name}: ${editor.transaction?.message}`;
  const chosen = sql ?? (await vscode.window.showQuickPick(items, { title }))?.sql;
  if (chosen) await (await import('./run')).endTransaction(services, editor, chosen);
}

async function activeOrPicked(
  editors: readonly EditorSession[],
  title: string,
): Promise<EditorSession | undefined> {
  const active = vscode.window.activeTextEditor?.document.uri.toString();
  const items = editors.map((editor) => ({
    label: editor.file.name,
    description: editor.destination.name,
    editor,
  }));
  return (
    editors.find(({ file }) => file.uri === active) ??
    (await vscode.window.showQuickPick(items, { title }))?.editor
  );
}

async function chooseMember({ connections, editors }: Services): Promise<void> {
  const { uri } = activePointer().document;
  const group = await destinationFor(connections, uri);
  if (!group) return;
  if (!isGroup(group)) return inform(`${group.name} is one connection, and not a shard group.`);
  const all = { ...itemFor(group), label: 'All members' };
  const chosen = await vscode.window.showQuickPick([all, ...group.members.map(itemFor)], {
    title: `Run on Which Members of ${group.name}?`,
  });
  if (chosen) editors.open(uri, group).choose(chosen.value);
}

/** A past query opens in an editor of its own, and does not run until it is told to. */
async function showHistory(services: Services): Promise<void> {
  const items = services.queryHistory.all().map((entry) => ({
    label: withoutIcons(truncate(entry.sql, 300)),
    detail: `${entry.connection.name} · ${new Date(entry.at).toLocaleString(vscode.env.language)}`,
    entry,
  }));
  if (items.length === 0) return inform('The history is empty. Run Query adds to it.');
  const title = `Query History (${plural(items.length, 'entry', 'entries')})`;
  const chosen = await vscode.window.showQuickPick(items, { title, matchOnDetail: true });
  if (chosen) await openQuery(services, chosen.entry.sql, chosen.entry.connection.id);
}

export async function openQuery(
  { connections }: Services,
  content: string,
  id?: string,
): Promise<void> {
  const document = await vscode.workspace.openTextDocument({ language: 'sql', content });
  const destination = connections.destinationById(id);
  if (destination) await connections.assign(document.uri, destination);
  await vscode.window.showTextDocument(document);
}
