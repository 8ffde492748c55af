import * as vscode from 'vscode';
import { planAsHtml } from '../../plan/export-html';
import { writeSavedPlan } from '../../plan/saved-plan';
import { pickOrAdd } from '../connections/commands';
import type { FromWebview, PlanView } from '../messages';
import { optimizePagination } from '../optimize';
import type { Services } from '../services';
import { comparePlans } from './open';

export async function handlePlanMessage(
  services: Services,
  message: FromWebview,
  view: PlanView,
): Promise<void> {
  const { title, plan, source } = view;
  if (message.type === 'optimize-plan') await optimizeQueryOf(services, view);
  if (message.type === 'compare') await comparePlans(services, source);
  if (message.type === 'save' && source) await saveAs('sqlplan', writeSavedPlan(source));
  if (message.type === 'export-svg') await saveAs('svg', message.svg);
  if (message.type === 'export-html')
    await saveAs('html', await planAsHtml(title, plan, services.context.asAbsolutePath('dist')));
}

async function optimizeQueryOf(services: Services, { live, plan }: PlanView): Promise<void> {
  const { connections } = services;
  const sql =
    live?.sql ??
    plan.sql ??
    (await vscode.window.showInputBox({
      title: 'The Query Behind This Plan',
      prompt: 'The plan does not hold its query. Paste it here.',
      ignoreFocusOut: true,
    }));
  const connection = sql
    ? (connections.byId(live?.connectionId) ?? (await pickOrAdd(connections, 'Optimize On')))
    : undefined;
  if (sql && connection)
    await optimizePagination(services, {
      connection,
      source: { sql, params: new Map(live?.values) },
    });
}

async function saveAs(extension: string, text: string): Promise<void> {
  const folder = vscode.workspace.workspaceFolders?.[0]?.uri;
  const uri = await vscode.window.showSaveDialog({
    defaultUri: folder && vscode.Uri.joinPath(folder, `plan.${extension}`),
    filters: { [extension.toUpperCase()]: [extension] },
  });
  if (uri) await vscode.workspace.fs.writeFile(uri, Buffer.from(text));
}
