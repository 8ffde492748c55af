import * as vscode from 'vscode';
import { applySuggestion } from './apply';
import {
  addConnection,
  editConnection,
  removeConnection,
  switchConnection,
  testConnection,
  type ConnectionArgument,
} from './connections/commands';
import { tryDemo } from './demo';
import { explainQuery } from './explain';
import type { FromWebview } from './messages';
import { optimizePagination } from './optimize';
import type { Panel } from './panels';
import { pointerFrom } from './query-source';
import type { Services } from './services';

type Handler = (services: Services, ...args: unknown[]) => unknown;

/** Every command, by its id after `sqlassay.`. package.json says where each one shows. */
export const COMMANDS: Record<string, Handler> = {
  optimizePagination: async (services, uri, range) =>
    optimizePagination(services, await pointerFrom(uri, range)),
  explain: async (services, uri, range) =>
    explainQuery(services, await pointerFrom(uri, range), false),
  explainAnalyze: async (services, uri, range) =>
    explainQuery(services, await pointerFrom(uri, range), true),
  tryDemo,
  addConnection: ({ connections }, url) => addConnection(connections, url),
  editConnection: ({ connections }, row) => editConnection(connections, row as ConnectionArgument),
  testConnection: ({ connections }, row) => testConnection(connections, row as ConnectionArgument),
  removeConnection: ({ connections }, row) =>
    removeConnection(connections, row as ConnectionArgument),
  switchConnection: async ({ connections }, id) =>
    (
      await switchConnection(
        connections,
        (await pointerFrom(undefined, undefined)).document.uri,
        id,
      )
    )?.id,
  refreshConnections: ({ connectionsTree }) => connectionsTree.refresh(),
};

/** What a button in a webview asks for. */
export async function handleMessage(
  _services: Services,
  message: FromWebview,
  { view }: Panel,
): Promise<void> {
  if (message.type === 'copy') {
    await vscode.env.clipboard.writeText(message.text);
    vscode.window.setStatusBarMessage('Copied', 2000);
  }
  if (message.type === 'apply' && view.kind === 'report')
    await applySuggestion(view, message.suggestion);
}
