import { logsStatements } from '../../changelog/mysql/binlog';
import type { Snapshot } from '../../db/database';
import { firstValue, records } from '../../db/link';
import { present } from '../../errors';
import { quoteList } from '../../sql/names';
import type { Design } from '../analysis/design';
import { emptyResultOf } from '../analysis/read-query';
import { FORMAT_VERSION, stateColumns } from '../definition';
import type { Build, BuildSteps } from '../engine';
import { sortOutIndexes } from '../indexes';
import { columnTypes, fillTable, fullRefresh } from './full-refresh';
import { IncrementalRefresh } from './incremental-refresh';
import { addIndexClause, bucketPart, indexesOf, indexPart, OWN_KEY } from './indexes';
import { mysqlProbes } from './probes';
import {
  createRoutine,
  NOW_IN_UTC,
  releaseLock,
  takeLock,
  WITHOUT_LOCKS,
  type RoutineBody,
} from './routine';

/**
 * Where a SELECT gives NULL and a warning, as for 1/0, these would fail an INSERT of it. Routines and
 * triggers keep the mode that they were created under.
 */
const FAILING_MODES =
  /^(STRICT_\w+|TRADITIONAL|ERROR_FOR_DIVISION_BY_ZERO|ONLY_FULL_GROUP_BY|ANSI)$/;

/** The statements that differ between a full view and an incremental one. */
interface Storage {
  /** The table that holds the view's rows. */
  readonly table: string;
  /** Whether its primary key is ours, so that the user's has to become a unique index. */
  readonly hasKey: boolean;
  readonly create: readonly string[];
  readonly fill: readonly string[];
  readonly ownIndexes: readonly string[];
  readonly afterFill: readonly string[];
  readonly refresh: RoutineBody;
}

export async function buildOnMysql(snapshot: Snapshot, build: Build): Promise<BuildSteps> {
  const { dialect } = snapshot;
  const { names, definition, query, design, replaces, hasState } = build;
  const view = dialect.quoteIdentifier(definition.name);
  const json = dialect.quoteText(JSON.stringify(definition));
  const sqlMode = firstValue(await snapshot.describe('SELECT @@SESSION.sql_mode')) ?? '';
  const locks = await logsStatements(snapshot);
  const [old] = records(
    await snapshot.describe(`SELECT TABLE_TYPE, TABLE_COMMENT FROM information_schema.TABLES
      WHERE TABLE_SCHEMA = DATABASE() AND TABLE_NAME = ${dialect.quoteText(definition.name)}`),
  );
  const modes = sqlMode.split(',').filter((mode) => !FAILING_MODES.test(mode));
  const comment = old?.table_comment?.includes(names.stem)
    ? old.table_comment
    : `Materialized view ${names.stem}`;
  const storage = design
    ? await incrementalStorage(snapshot, build, design)
    : await fullStorage(snapshot, build, comment);

  const columns = query.columns.map(({ name }) => name);
  const copied = build.copyIndexesOf ? await indexesOf(snapshot, build.copyIndexesOf) : [];
  const { kept, notes } = sortOutIndexes(copied, columns, dialect);
  const theirs = kept.map(({ clause }) =>
    storage.hasKey ? clause.replace(/^ADD PRIMARY KEY/, 'ADD UNIQUE INDEX') : clause,
  );
  // InnoDB builds one FULLTEXT index at a time.
  const isFullText = (clause: string): boolean => clause.startsWith('ADD FULLTEXT');
  const together = [
    ...storage.ownIndexes,
    ...theirs.filter((clause) => !isFullText(clause)),
    ...build.indexes.map((index) => addIndexClause(index, query.columns, dialect)),
  ];
  const alterations = [together.join(',\n  '), ...theirs.filter(isFullText)].filter(Boolean);
  const takeName = `${names.unnamed} TO ${view}`;
  const oldKind = old?.table_type === 'VIEW' ? 'VIEW' : 'TABLE';

  return {
    notes: [
      ...notes,
      ...(design ? [definerNote(definition.creator)] : []),
      ...(locks
        ? ['With binlog_format = STATEMENT, a refresh locks the source rows that it reads.']
        : []),
    ],
    prepare: [
      {
        title: 'Prepare the session',
        statements: [
          'SET @sqlassay_mode = @@SESSION.sql_mode, @sqlassay_safe = @@SESSION.sql_safe_updates',
          `SET SESSION sql_mode = '${modes.join(',')}', sql_safe_updates = 0`,
        ],
      },
    ],
    createState: {
      title: 'Store the definition',
      statements: [
        `CREATE TABLE ${names.state} ${stateColumns('LONGTEXT')} ENGINE = InnoDB CHARACTER SET utf8mb4`,
        `INSERT INTO ${names.state} (format_version, definition) VALUES (${FORMAT_VERSION}, ${json})`,
      ],
    },
    createTables: [
      `CREATE TABLE ${names.marks} (subject VARCHAR(32) PRIMARY KEY, mark BIGINT) ENGINE = InnoDB`,
      ...storage.create,
    ],
    fill: [
      {
        title: 'Fill the view',
        statements: [
          'COMMIT',
          ...(locks ? [] : [`SET ${WITHOUT_LOCKS}`]),
          'START TRANSACTION',
          ...storage.fill,
          'COMMIT',
          ...alterations.map((clauses) => `ALTER TABLE ${storage.table}\n  ${clauses}`),
          ...storage.afterFill,
        ],
      },
    ],
    publish: {
      title: 'Put the view in place',
      statements: [
        // Until its tables are gone, the old routine could swap the old query's rows back in.
        ...(hasState ? [takeLock(names)] : []),
        `RENAME TABLE ${replaces ? `${view} TO ${names.replaced}, ` : ''}${takeName}`,
      ],
    },
    finish: [
      {
        title: 'Create the refresh routine',
        statements: [
          ...(hasState ? [`DROP PROCEDURE IF EXISTS ${names.routine}`] : []),
          createRoutine(build, storage.refresh, dialect),
          `UPDATE ${names.state} SET refreshed_at = ${NOW_IN_UTC},\n  refresh_mode = 'full', ` +
            `refresh_ms = NULL, refresh_reason = NULL${hasState ? `, definition = ${json}` : ''}`,
          ...(hasState ? await routineGrants(snapshot, names.routine) : []),
          ...(replaces ? [`DROP ${oldKind} ${names.replaced}`] : []),
          'SET SESSION sql_mode = @sqlassay_mode, sql_safe_updates = @sqlassay_safe',
        ],
      },
    ],
    last: hasState ? [{ title: 'Let refreshes go on', statements: [releaseLock(names)] }] : [],
  };
}

async function fullStorage(snapshot: Snapshot, build: Build, comment: string): Promise<Storage> {
  const { dialect } = snapshot;
  const { names, query } = build;
  const table = names.unnamed;
  const hasKey = await wantsPrimaryKeys(snapshot);
  const key = hasKey ? ` (${OWN_KEY} INVISIBLE)` : '';
  const createEmpty = `CREATE TABLE ${table}${key} ENGINE = InnoDB COMMENT = ${dialect.quoteText(comment)}\n${emptyResultOf(query.sql)}`;
  return {
    table,
    hasKey,
    create: [createEmpty, `INSERT INTO ${names.marks} SELECT 'result', (${columnTypes(table)})`],
    fill: [fillTable(table, build, dialect)],
    ownIndexes: [],
    afterFill: [],
    refresh: fullRefresh(build, createEmpty, dialect),
  };
}

/** Hosted servers often refuse a table with no primary key, or add one that would pass for the user's. */
async function wantsPrimaryKeys(snapshot: Snapshot): Promise<boolean> {
  const { rows } = await snapshot.describe(`SHOW VARIABLES WHERE Value = 'ON' AND Variable_name IN
    ('sql_require_primary_key', 'sql_generate_invisible_primary_key', 'innodb_force_primary_key')`);
  return rows.length > 0;
}

async function incrementalStorage(
  snapshot: Snapshot,
  build: Build,
  design: Design,
): Promise<Storage> {
  const { dialect } = snapshot;
  const { names, definition, query } = build;
  const { grouping, anchors, sources, tables } = design;
  const refresh = new IncrementalRefresh(build, design, dialect);
  const like = (table: string, select: string): string =>
    `CREATE TABLE ${table} (${OWN_KEY}) ENGINE = InnoDB\n${select}\nLIMIT 0`;
  const byKey = anchors.map(({ source, storedKey }) => {
    const parts = present(sources[source]).key.map((name, part) =>
      indexPart(name, present(tables[source]), dialect, storedKey[part]),
    );
    return `ADD INDEX (${parts.join(', ')})`;
  });
  const { columns: joined } = await snapshot.describe(emptyResultOf(design.joined()));
  const buckets = joined.filter(({ name }) => grouping?.buckets.includes(name));
  const byBucket = buckets.length
    ? [`ADD INDEX (${buckets.map((column) => bucketPart(column, dialect)).join(', ')})`]
    : [];
  const columns = query.columns.map(({ name }) => name);
  return {
    table: names.rows,
    hasKey: true,
    create: [
      like(refresh.recompute.joinedTable, design.joined()),
      ...(grouping ? [like(names.rows, grouping.select(`${names.detail} sqlassay_detail`))] : []),
      ...refresh.witnesses.map((each) => each.create()),
    ],
    fill: [
      ...mysqlProbes(definition, dialect).map(
        ({ subject, sql }) => `INSERT INTO ${names.marks} SELECT '${subject}', (${sql})`,
      ),
      ...refresh.witnesses.flatMap((each) => each.choose()),
      ...refresh.recompute.fill(),
    ],
    ownIndexes: grouping ? byBucket : byKey,
    afterFill: [
      ...(grouping
        ? [`ALTER TABLE ${names.detail}\n  ${[...byKey, ...byBucket].join(',\n  ')}`]
        : []),
      `CREATE VIEW ${names.unnamed} AS SELECT ${quoteList(columns, dialect)} FROM ${names.rows}`,
    ],
    refresh: refresh.body(),
  };
}

/** A table's grants go by its name and stay. A routine's are dropped with it. */
async function routineGrants(snapshot: Snapshot, routine: string): Promise<string[]> {
  const visible = await snapshot.catalog.table(['mysql', 'procs_priv']);
  if (!visible) return [];
  const { rows } = await snapshot.describe(`SELECT User, Host FROM mysql.procs_priv
    WHERE Db = DATABASE() AND Routine_name = '${routine}' AND FIND_IN_SET('Execute', Proc_priv)`);
  return rows.map((account) => {
    const parts = account.flatMap((part) => (part ? snapshot.dialect.quoteText(part) : []));
    return `GRANT EXECUTE ON PROCEDURE ${routine} TO ${parts.join('@')}`;
  });
}

function definerNote(account: string): string {
  return (
    `The triggers run as ${account}. If that account is dropped, every write to the source tables ` +
    'fails with error 1449 until the view is repaired or dropped. Use an account that will stay.'
  );
}
