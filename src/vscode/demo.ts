import * as vscode from 'vscode';
import { withDatabase } from '../db/database';
import { DEMO_FILE } from '../demo/content';
import { DEMO } from './connections/connections';
import { withCancellableProgress } from './feedback';
import type { Services } from './services';

/** Opens the file of slow queries, and starts the embedded database behind it. */
export async function tryDemo({ context, connections }: Services): Promise<void> {
  const uri = vscode.Uri.joinPath(context.globalStorageUri, 'slow-queries.sql');
  // The user may have added queries of their own.
  await vscode.workspace.fs
    .stat(uri)
    .then(undefined, () => vscode.workspace.fs.writeFile(uri, Buffer.from(DEMO_FILE)));
  await connections.assign(uri, DEMO);
  await vscode.window.showTextDocument(uri, { preview: false, viewColumn: vscode.ViewColumn.One });
  await withCancellableProgress('Starting the demo database', (signal) =>
    withDatabase(connections.open(DEMO, signal), () => Promise.resolve()),
  );
}
