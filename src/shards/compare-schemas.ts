import type { Limits } from '../db/database';
import type { Server } from '../db/link';
import { OUR_TABLE } from '../matview/names';
import { formatList, plural } from '../text/format';
import { engineOf, type Fact, type TableShape } from './engine';
import { answersIn, isFailure, onEveryMember } from './members';
import type { Failure, Member } from './model';
import { variantsOf, type Variant } from './variants';

export interface Drift {
  readonly table: string;
  readonly kind: 'table' | 'column' | 'column order' | 'index';
  /** Of the column or the index. */
  readonly name?: string;
  /** The definitions, commonest first. Null stands for none: these members lack it. */
  readonly variants: readonly Variant<string | null>[];
}

export interface SchemaComparison {
  readonly formatVersion: 1;
  /** `unknown` when no drift was found but a member did not answer. */
  readonly status: 'same' | 'drift' | 'unknown';
  /** The verdict, in one sentence. */
  readonly reason: string;
  readonly members: readonly { connection: string; server: Server; tables: number }[];
  readonly drift: readonly Drift[];
  readonly failures: readonly Failure[];
  readonly partial: boolean;
}

interface Holder<T> {
  readonly connection: string;
  readonly held: T;
}

/** Finds where the members' tables, columns and indexes differ. It never writes. */
export async function compareSchemas(
  members: readonly Member[],
  limits: Limits = {},
): Promise<SchemaComparison> {
  const outcomes = await onEveryMember(members, async (database, connection) => {
    const tables = await database.look(limits, (snapshot) =>
      engineOf(snapshot).readSchema(snapshot),
    );
    return {
      connection,
      server: database.server,
      // The names of our own tables differ between equal members.
      held: new Map(
        tables.filter(({ name }) => !OUR_TABLE.test(name)).map((each) => [each.name, each]),
      ),
    };
  });
  const schemas = answersIn(outcomes);
  const failures = outcomes.filter(isFailure);
  const names = namesIn(schemas).sort();
  const drift = names.flatMap((name) =>
    tableDrift(
      name,
      schemas.map(({ connection, held }) => ({ connection, held: held.get(name) })),
    ),
  );
  const partial = failures.length > 0;
  return {
    formatVersion: 1,
    status: drift.length > 0 ? 'drift' : partial ? 'unknown' : 'same',
    reason: verdict(schemas.length, names.length, drift, failures),
    members: schemas.map(({ connection, server, held }) => ({
      connection,
      server,
      tables: held.size,
    })),
    drift,
    failures,
    partial,
  };
}

function tableDrift(table: string, members: readonly Holder<TableShape | undefined>[]): Drift[] {
  // A table that is missing is one difference, not one more for each of its columns.
  const holders = members.flatMap(({ connection, held }) => (held ? [{ connection, held }] : []));
  const byName = (
    kind: 'column' | 'index',
    partsOf: (shape: TableShape) => readonly Fact[],
  ): Drift[] => {
    const parts = holders.map(({ connection, held }) => ({
      connection,
      held: new Map(partsOf(held)),
    }));
    return namesIn(parts).map((name) => ({
      table,
      kind,
      name,
      variants: variantsOf(parts, ({ held }) => held.get(name) ?? null),
    }));
  };
  const columns = byName('column', (shape) => shape.columns);
  const everywhere = new Set(
    columns
      .filter(({ variants }) => variants.every(({ value }) => value !== null))
      .map(({ name }) => name),
  );
  const orderOf = ({ held }: Holder<TableShape>): string =>
    held.columns.flatMap(([name]) => (everywhere.has(name) ? name : [])).join(', ');
  const compared: Drift[] = [
    { table, kind: 'table', variants: variantsOf(members, ({ held }) => held?.definition ?? null) },
    ...columns,
    { table, kind: 'column order', variants: variantsOf(holders, orderOf) },
    ...byName('index', (shape) => shape.indexes),
  ];
  return compared.filter(({ variants }) => variants.length > 1);
}

function namesIn(holders: readonly Holder<ReadonlyMap<string, unknown>>[]): string[] {
  return [...new Set(holders.flatMap(({ held }) => [...held.keys()]))];
}

function verdict(
  answered: number,
  tables: number,
  drift: readonly Drift[],
  failures: readonly Failure[],
): string {
  const missing = `${formatList(failures.map(({ connection }) => connection))} did not answer`;
  if (answered < 2)
    return `There is nothing to compare: ${failures.length > 0 ? missing : 'the group has one member'}.`;
  const drifted = new Set(drift.map(({ table }) => table)).size;
  const found =
    drift.length === 0
      ? `${answered} members agree on ${plural(tables, 'table')}`
      : `${answered} members have ${plural(drift.length, 'difference')}, in ${plural(drifted, 'table')}`;
  return failures.length > 0 ? `${found}, and ${missing}.` : `${found}.`;
}
