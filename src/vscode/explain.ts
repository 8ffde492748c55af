import { explain } from '../plan/explain';
import type { Plan } from '../plan/model';
import type { QueryRequest } from './query-jobs';
import type { Services } from './services';
import { settings } from './settings';

export async function explainQuery(
  { jobs, panels }: Services,
  request: QueryRequest | undefined,
  analyze: boolean,
): Promise<Plan | undefined> {
  if (!request) return undefined;
  return jobs.run('Explaining', request, async ({ database, sql, params, signal, onProgress }) => {
    onProgress(analyze ? 'Running the query' : 'Planning');
    const plan = await explain(database, sql, {
      timeoutMs: settings().timeoutMs,
      params,
      signal,
      analyze,
    });
    panels.open({ kind: 'plan', title: `Plan on ${request.connection.name}`, plan, sql });
    return plan;
  });
}
