import { AssayError, Refusal } from '../errors';
import { MYSQL } from '../sql/dialect';
import { readSources } from '../sql/from';
import { nameOf } from '../sql/names';
import { selectsIn } from '../sql/select';
import { readStatement } from '../sql/tree';
import { flatten, type Step } from './model';

/** MySQL's plans call a table by its alias. With the query at hand, it gets its own name back. */
export function nameTables(root: Step, sql: string): void {
  const tables = tablesByAlias(sql);
  for (const step of flatten(root)) {
    const [table, ...others] = tables.get(step.relation ?? '') ?? [];
    if (table && others.length === 0 && !step.alias)
      Object.assign(step, { alias: step.relation, relation: table });
  }
}

function tablesByAlias(sql: string): Map<string, Set<string>> {
  const tables = new Map<string, Set<string>>();
  try {
    const clauses = selectsIn(readStatement(sql, MYSQL).nodes, MYSQL).flatMap(
      ({ from }) => from ?? [],
    );
    for (const { alias, path } of clauses.flatMap((from) => readSources(from, MYSQL))) {
      const [name, table] = [alias ?? path.at(-1), path.at(-1) ?? alias].map(
        (token) => token && nameOf(token, MYSQL),
      );
      if (name && table) tables.set(name, (tables.get(name) ?? new Set<string>()).add(table));
    }
    return tables;
  } catch (error) {
    if (error instanceof AssayError || error instanceof Refusal) return new Map();
    throw error;
  }
}
