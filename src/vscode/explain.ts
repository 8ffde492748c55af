import { explain } from '../plan/explain';
import type { Plan } from '../plan/model';
import type { Pointer } from './query-source';
import type { Services } from './services';
import { settings } from './settings';

export function explainQuery(
  { jobs, panels }: Services,
  pointer: Pointer,
  analyze: boolean,
): Promise<Plan | undefined> {
  return jobs.run(
    'Explaining',
    pointer,
    async ({ source, connection, database, params, signal, onProgress }) => {
      onProgress(analyze ? 'Running the query' : 'Planning');
      const plan = await explain(database, source.sql, {
        timeoutMs: settings().timeoutMs,
        params,
        signal,
        analyze,
      });
      panels.open({ kind: 'plan', title: `Plan on ${connection.name}`, plan, sql: source.sql });
      return plan;
    },
  );
}
