import { BoundQuery } from '../db/bound-query';
import type { Database, Limits, Snapshot } from '../db/database';
import { assertOnlyReads } from '../sql/read-only';
import { readStatement } from '../sql/tree';
import type { Params } from '../sql/values';
import type { Plan } from './model';
import { readPlan } from './read-plan';

export interface ExplainOptions extends Limits {
  readonly params?: Params;
  /** Run the query, to get real times and row counts. */
  readonly analyze?: boolean;
}

export async function explain(
  database: Database,
  text: string,
  options: ExplainOptions = {},
): Promise<Plan> {
  const statement = readStatement(text, database.dialect);
  assertOnlyReads(statement);
  return database.look(options, async (snapshot) => {
    const query = await BoundQuery.bind(statement, options.params ?? [], snapshot.catalog);
    return query.locatingErrors((sql) => planOf(snapshot, sql, options.analyze ?? false));
  });
}

export async function planOf(
  snapshot: Snapshot,
  sql: string,
  analyze: boolean,
  timeoutMs?: number,
): Promise<Plan> {
  return {
    ...readPlan(await snapshot.explain(sql, analyze, timeoutMs)),
    engine: snapshot.server.engine,
  };
}
