import * as vscode from 'vscode';
import { withDatabase } from '../db/database';
import { DEMO_FILE, DEMO_QUERY } from '../demo/content';
import { DEMO } from './connections/connections';
import { rangeOf } from './documents';
import { withCancellableProgress } from './feedback';
import { createMatview } from './matviews/define';
import { setContext } from './menu-context';
import { optimizePagination } from './optimize';
import { explainQuery } from './plans/open';
import type { QueryRequest } from './query-jobs';
import { queryAt, queryIn } from './query-source';
import type { Services } from './services';

const REPORT_QUERY = `SELECT category_id, COUNT(*) AS stories, MAX(created_at) AS latest
FROM cms_content
WHERE is_published = true
GROUP BY category_id`;

const FILE_TEXT = `${DEMO_FILE}
-- A report that reads every row. Right-click it, and choose "Create Materialized View".
${REPORT_QUERY};
`;

interface Step {
  readonly sql: string;
  /** Gives nothing if the user backs out. */
  readonly run: (services: Services, request: QueryRequest) => Promise<unknown>;
}

/** What the buttons of the walkthrough do, by the names that package.json gives them. */
const STEPS = new Map<unknown, Step>([
  ['optimize', { sql: DEMO_QUERY, run: optimizePagination }],
  ['explain', { sql: DEMO_QUERY, run: (...given) => explainQuery(...given, true) }],
  ['matview', { sql: REPORT_QUERY, run: createMatview }],
]);

export async function getStarted({ context }: Services): Promise<void> {
  const id = `${context.extension.id}#start`;
  await vscode.commands.executeCommand('workbench.action.openWalkthrough', id);
}

/** Opens the file of slow queries, starts the database behind it, and takes a step if one is named. */
export async function tryDemo(services: Services, stepName: unknown): Promise<void> {
  const { context, connections } = services;
  const step = STEPS.get(stepName);
  const uri = vscode.Uri.joinPath(context.globalStorageUri, 'slow-queries.sql');
  // The user may have added queries of their own.
  await vscode.workspace.fs
    .stat(uri)
    .then(undefined, () => vscode.workspace.fs.writeFile(uri, Buffer.from(FILE_TEXT)));
  if (connections.of(uri)?.id !== DEMO.id) await connections.assign(uri, DEMO);
  const [editor] = await Promise.all([
    // The walkthrough stays in sight.
    vscode.window.showTextDocument(uri, {
      preview: false,
      viewColumn: step ? vscode.ViewColumn.Two : vscode.ViewColumn.One,
    }),
    withCancellableProgress('Starting the demo database', (signal) =>
      withDatabase(connections.open(DEMO, signal), () => Promise.resolve()),
    ),
  ]);
  // The walkthrough ticks a step off when it has worked.
  if (await step?.run(services, requestFor(editor, step.sql)))
    setContext({ [`tried.${String(stepName)}`]: true });
}

/** The query in its place, so that a rewrite can be applied, unless the user has changed it. */
function requestFor(editor: vscode.TextEditor, sql: string): QueryRequest {
  const { document } = editor;
  const start = document.getText().indexOf(sql);
  if (start < 0) return { connection: DEMO, source: queryIn(sql) };
  const range = rangeOf(document, { start, end: start + sql.length });
  editor.revealRange(range, vscode.TextEditorRevealType.InCenterIfOutsideViewport);
  return { connection: DEMO, source: queryAt({ document, range }, DEMO) };
}
