import type { Fields, MysqlFacts } from '../model';

export interface Position {
  readonly file: string;
  readonly offset: number;
}

function positionOf(file: string | undefined, offset: string | undefined): Position | undefined {
  return file && offset ? { file, offset: Number(offset) } : undefined;
}

export const writtenBy = (facts: MysqlFacts): Position | undefined =>
  positionOf(facts.binlog?.file, facts.binlog?.position);
export const receivedBy = (channel: Fields): Position | undefined =>
  positionOf(channel.source_log_file, channel.read_source_log_pos);

export function isBefore(a: Position | undefined, b: Position | undefined): boolean {
  // After .999999 the number of a log gains a digit.
  return (
    a !== undefined &&
    b !== undefined &&
    (a.file.localeCompare(b.file, 'en', { numeric: true }) || a.offset - b.offset) < 0
  );
}

type Intervals = [first: bigint, last: bigint][];

/** By UUID, or from 8.3 by UUID and tag. */
function readGtidSet(text: string): Map<string, Intervals> {
  const set = new Map<string, Intervals>();
  for (const [uuid = '', ...parts] of text
    .replace(/\s|\\n/g, '')
    .toLowerCase()
    .split(',')
    .map((each) => each.split(':'))) {
    let origin = uuid;
    for (const part of parts) {
      const [, first, last = first] = /^(\d+)(?:-(\d+))?$/.exec(part) ?? [];
      if (first && last)
        set.set(origin, [...(set.get(origin) ?? []), [BigInt(first), BigInt(last)]]);
      else origin = `${uuid}:${part}`;
    }
  }
  return set;
}

function subtract(intervals: Intervals, others: Intervals): Intervals {
  return others.reduce(
    (rest, [from, to]) =>
      rest
        .flatMap(([first, last]): Intervals => [
          [first, last < from ? last : from - 1n],
          [first > to ? first : to + 1n, last],
        ])
        .filter(([first, last]) => first <= last),
    intervals,
  );
}

/**
 * Transactions that the replica wrote itself and its source does not have. Those of any other origin
 * may simply be newer than our reading of the source.
 */
export function errantTransactions(replica: MysqlFacts, source: MysqlFacts): string[] {
  const {
    server_uuid: uuid,
    server_id: id,
    gtid_executed: executed = '',
    gtid_binlog_state: state = '',
  } = replica.variables;
  if (replica.vocabulary === 'mariadb') {
    const entries = (text: string): string[][] =>
      text.split(',').map((each) => each.trim().split('-'));
    const known = entries(source.variables.gtid_binlog_state ?? '');
    return entries(state)
      .filter(
        ([domain, server, sequence = '0']) =>
          server === id &&
          !known.some(
            (each) =>
              each[0] === domain && each[1] === server && BigInt(each[2] ?? 0) >= BigInt(sequence),
          ),
      )
      .map((parts) => parts.join('-'));
  }
  if (source.variables.gtid_executed === undefined) return [];
  const known = readGtidSet(source.variables.gtid_executed);
  return [...readGtidSet(executed)]
    .filter(([origin]) => uuid && origin.startsWith(uuid.toLowerCase()))
    .flatMap(([origin, intervals]) =>
      subtract(intervals, known.get(origin) ?? []).map(
        ([first, last]) => `${origin}:${first}${last > first ? `-${last}` : ''}`,
      ),
    );
}
