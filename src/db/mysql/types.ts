import type { FieldPacket } from 'mysql2';
import type { ResultColumn } from '../link';
import type { TypeFamily, ValueType } from '../catalog';

const FAMILIES: [RegExp, TypeFamily][] = [
  [/^(tiny|small|medium|big)?int$/, 'integer'],
  [/^decimal$/, 'decimal'],
  [/^(float|double)$/, 'float'],
  [/^(var)?char$|text$/, 'text'],
  [/^(var)?binary$|blob$/, 'binary'],
  [/^(date|time|datetime|timestamp)$/, 'temporal'],
];

/** The protocol's type numbers, for the types that an expression can have. */
const PROTOCOL_TYPES: [number[], string][] = [
  [[1, 2, 3, 8, 9, 13], 'bigint'],
  [[0, 246], 'decimal'],
  [[4, 5], 'double'],
  [[7], 'timestamp'],
  [[10, 14], 'date'],
  [[11], 'time'],
  [[12], 'datetime'],
  [[15, 253, 254], 'varchar'],
  [[249, 250, 251, 252], 'text'],
];

const BINARY_CHARSET = 63;
const BYTE_TYPES = [15, 16, 242, 249, 250, 251, 252, 253, 254, 255];

/** Numbers, dates and JSON are labelled binary too, yet they arrive as text. */
export function isBinaryField(field: FieldPacket): boolean {
  return field.characterSet === BINARY_CHARSET && BYTE_TYPES.includes(field.columnType ?? 0);
}

export function baseTypeOf({ typeId, binary }: ResultColumn): string {
  const base = PROTOCOL_TYPES.find(([ids]) => ids.includes(typeId))?.[1] ?? 'unknown';
  return binary ? base.replace('varchar', 'varbinary').replace('text', 'blob') : base;
}

export interface TypeFacts {
  readonly name: string;
  /** information_schema's DATA_TYPE. */
  readonly base: string;
  readonly collation: string;
  /** The most bytes that a value can have, or 0 if that does not apply. */
  readonly bytes: number;
}

export interface SessionFacts {
  readonly maxSortLength: number;
  readonly zoneShifts: boolean;
}

export function valueType(facts: TypeFacts, session: SessionFacts): ValueType {
  const { name, base, collation } = facts;
  const family = FAMILIES.find(([pattern]) => pattern.test(base))?.[1] ?? 'other';
  const problem = seekProblem(facts, family, session);
  const labels: Partial<Record<TypeFamily, string>> = {
    integer: 'exact number',
    decimal: 'exact number',
    text: `text ${collation}`,
    binary: 'binary',
  };
  return {
    name,
    family,
    comparesAs: labels[family] ?? (family === 'other' ? `${name} ${collation}` : base),
    indexable:
      !/text$|blob$|json|geom|point|polygon|linestring|vector/.test(base) && facts.bytes <= 3072,
    ...(problem && { seekProblem: problem }),
  };
}

function seekProblem(
  facts: TypeFacts,
  family: TypeFamily,
  session: SessionFacts,
): string | undefined {
  const { base, bytes } = facts;
  if (family === 'float') {
    return 'it is a floating-point number, and the text that the server prints may not equal what it stores';
  }
  if (base === 'enum' || base === 'set') {
    return `it is of type ${base.toUpperCase()}, which sorts by position but compares as text`;
  }
  if (bytes > session.maxSortLength) {
    return `it can be longer than the ${session.maxSortLength} bytes that a sort looks at (max_sort_length)`;
  }
  if (base === 'timestamp' && session.zoneShifts) {
    return 'it is a TIMESTAMP, and in this time zone an hour repeats when summer time ends';
  }
  return family === 'other' && !/^(year|uuid|inet[46])$/.test(base)
    ? `its type is ${base}, which we cannot safely use as a cursor`
    : undefined;
}
