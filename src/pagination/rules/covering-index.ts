import type { Column } from '../../db/catalog';
import type { Snapshot } from '../../db/database';
import { versionAtLeast, type Server } from '../../db/link';
import { hasCode, Refusal } from '../../errors';
import { planOf } from '../../plan/explain';
import { flatten } from '../../plan/model';
import type { Dialect } from '../../sql/dialect';
import { claimName, spellName } from '../../sql/names';
import { spellDirection } from '../../sql/order-by';
import { spanOf, textOf } from '../../sql/tree';
import { formatCount, formatList } from '../../text/format';
import type { Page } from '../analysis/page';
import type { Suggestion } from '../report';
import {
  designIndex,
  implicitColumns,
  isServedBy,
  isShort,
  type IndexDesign,
} from './index-design';

/**
 * The index that lets the inner query read keys alone, unless there is one: equality columns, sort
 * columns, then the key where the engine does not carry it. `rewriteSql` is what would use it.
 */
export async function coveringIndex(
  page: Page,
  snapshot: Snapshot,
  rewriteSql: string,
): Promise<Suggestion | undefined> {
  const design = designIndex(page);
  if (!design || design.table.indexes.some((each) => isServedBy(design, each))) return undefined;
  const { table, equal, sorted } = design;
  const { dialect, server } = snapshot;
  const columns = [...equal, ...sorted.map(({ column }) => column)];
  const stem = [table.name, ...columns.map((column) => column.name)].join('_').slice(0, 48);
  const name = claimName(
    `${stem}_idx`,
    new Set(table.indexes.map((each) => each.name.toLowerCase())),
  );
  const on = textOf(page.scope.query.statement, spanOf(page.anchor.relation.source.path));
  const ddl = DDL[dialect.name]({ design, name: spellName(name, dialect), on, dialect, server });

  const long = dialect.name === 'postgres' ? columns.filter((column) => !isShort(column)) : [];
  const notes = [
    `With it, the search for a page of ${table.name} runs through the index in order. Building it does not block writers, and each later write has to maintain it.`,
    ...(long.length > 0
      ? [
          `A value of ${formatList(long.map((each) => each.name))} over about 2,700 bytes could then not be stored.`,
        ]
      : []),
  ];
  const estimate = await estimateWith(ddl, rewriteSql, snapshot);
  return {
    kind: 'index',
    sql: ddl,
    runnableSql: ddl,
    bindings: [],
    verified: false,
    recommended: false,
    compared: [],
    index: { name, table: [table.schema, table.name], built: false },
    estimate,
    notes: [...notes, describeEstimate(estimate)],
  };
}

interface DdlParts {
  readonly design: IndexDesign;
  readonly name: string;
  readonly on: string;
  readonly dialect: Dialect;
  readonly server: Server;
}

const DDL: Record<Dialect['name'], (parts: DdlParts) => string> = {
  postgres({ design, name, on, dialect }) {
    const { table, sorted, carried } = design;
    const columns = `(${keyList(design, sorted, dialect).join(', ')})${carried.length > 0 ? ` INCLUDE (${spellAll(carried, dialect).join(', ')})` : ''}`;
    if (!table.partitioned) return `CREATE INDEX CONCURRENTLY ${name} ON ${on} ${columns}`;
    throw new Refusal(
      'index-blocks-writers',
      `An index on ${on} ${columns} would help, but a partitioned table cannot be indexed CONCURRENTLY.`,
      'Create it ON ONLY the parent, build it CONCURRENTLY on each partition, and attach those.',
    );
  },

  mysql({ design, name, on, dialect, server }) {
    const { table, sorted } = design;
    const implicit = implicitColumns(table).filter(
      ({ column }) => !design.equal.some((each) => each.name === column),
    );
    const carried = design.carried.filter(
      (each) => !implicit.some(({ column }) => column === each.name),
    );
    const tail = sorted.slice(-implicit.length);
    const endsInKey =
      implicit.length > 0 &&
      design.equal.length + sorted.length > implicit.length &&
      implicit.every(
        (part, at) =>
          tail[at]?.column.name === part.column && tail[at]?.descending === part.descending,
      );
    const spelled = endsInKey && carried.length === 0 ? sorted.slice(0, -implicit.length) : sorted;
    const columns = `(${[...keyList(design, spelled, dialect), ...spellAll(carried, dialect)].join(', ')})`;
    const hasDescending = versionAtLeast(server, server.engine === 'mariadb' ? '10.8' : '8.0');
    if (!hasDescending && sorted.some(({ descending }) => descending)) {
      throw new Refusal(
        'index-unsupported',
        'This server has no index that sorts in mixed directions.',
        'Sort every key the same way.',
      );
    }
    if (table.transactional)
      return `CREATE INDEX ${name} ON ${on} ${columns} ALGORITHM=INPLACE LOCK=NONE`;
    throw new Refusal(
      'index-blocks-writers',
      `An index on ${on} ${columns} would help, but this storage engine blocks writers while it builds one.`,
      'Build it at a quiet time, or move the table to InnoDB.',
    );
  },
};

function keyList(
  { equal }: IndexDesign,
  sorted: IndexDesign['sorted'],
  dialect: Dialect,
): string[] {
  return [
    ...spellAll(equal, dialect),
    ...sorted.map((each) => spellName(each.column.name, dialect) + spellDirection(each, dialect)),
  ];
}

function spellAll(columns: readonly Column[], dialect: Dialect): string[] {
  return columns.map(({ name }) => spellName(name, dialect));
}

async function estimateWith(
  ddl: string,
  sql: string,
  snapshot: Snapshot,
): Promise<Suggestion['estimate']> {
  try {
    return await snapshot.catalog
      .withHypotheticalIndex(ddl, () => planOf(snapshot, sql, false))
      .then(async (found) => {
        if (!found) return undefined;
        const { root } = await planOf(snapshot, sql, false);
        const used = flatten(found.result.root).some((node) => node.index === found.name);
        return {
          source: 'hypopg',
          used,
          costBefore: root.cost ?? NaN,
          costAfter: found.result.root.cost ?? NaN,
        };
      });
  } catch (error) {
    if (hasCode(error, 'server', 'permission', 'missing-object')) return undefined;
    throw error;
  }
}

function describeEstimate(estimate: Suggestion['estimate']): string {
  if (!estimate) return 'It has not been tried. Build it, and the query is measured again.';
  const outcome = estimate.used
    ? `the planner's cost for the deferred join would go from ${formatCount(estimate.costBefore)} to ${formatCount(estimate.costAfter)}`
    : 'the planner would not use it';
  return `An estimate from HypoPG, not a measurement: ${outcome}.`;
}
