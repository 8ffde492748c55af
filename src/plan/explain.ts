import { BoundQuery } from '../db/bound-query';
import type { Database, Limits, Snapshot } from '../db/database';
import { assertOnlyReads } from '../sql/read-only';
import { readStatement } from '../sql/tree';
import type { Params } from '../sql/values';
import type { Plan } from './model';
import { readPlan, type PlanSource } from './read-plan';

export interface ExplainOptions extends Limits {
  readonly params?: Params;
  /** Run the query, to get real times and row counts. */
  readonly analyze?: boolean;
}

/** The plan as the server gives it, for `readPlan` and for saving. */
export async function explain(
  database: Database,
  text: string,
  options: ExplainOptions = {},
): Promise<PlanSource> {
  const statement = readStatement(text, database.dialect);
  assertOnlyReads(statement);
  return database.look(options, async (snapshot) => {
    const query = await BoundQuery.bind(statement, options.params ?? [], snapshot.catalog);
    return query.locatingErrors((sql) => sourceOf(snapshot, sql, options.analyze ?? false));
  });
}

export async function planOf(
  snapshot: Snapshot,
  sql: string,
  analyze: boolean,
  timeoutMs?: number,
): Promise<Plan> {
  return readPlan(await sourceOf(snapshot, sql, analyze, timeoutMs));
}

async function sourceOf(
  snapshot: Snapshot,
  sql: string,
  analyze: boolean,
  timeoutMs?: number,
): Promise<PlanSource> {
  return {
    text: await snapshot.explain(sql, analyze, timeoutMs),
    engine: snapshot.server.engine,
    sql,
  };
}
