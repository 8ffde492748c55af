import type { TypeFamily, ValueType } from '../catalog';

const FAMILIES: [RegExp, TypeFamily][] = [
  [/^int[248]$/, 'integer'],
  [/^numeric$/, 'decimal'],
  [/^float[48]$/, 'float'],
  [/^bool$/, 'boolean'],
  [/^(text|varchar|bpchar|name|citext)$/, 'text'],
  [/^bytea$/, 'binary'],
  [/^(date|time|timetz|timestamp|timestamptz|interval)$/, 'temporal'],
];

/** Other types whose text reads back as the same value, and whose < agrees with ORDER BY. */
const SEEKABLE = /^(uuid|inet|cidr|macaddr8?|oid|pg_lsn|bit|varbit)$/;

export interface TypeFacts {
  /** As a cast spells it. */
  readonly name: string;
  /** pg_type.typname, of the base type for a domain. */
  readonly base: string;
  readonly isEnum: boolean;
  /** The collation, if it can call different bytes equal. */
  readonly looseCollation: string | null;
}

export function familyOf(base: string): TypeFamily {
  return FAMILIES.find(([pattern]) => pattern.test(base))?.[1] ?? 'other';
}

export function valueType({ name, base, isEnum, looseCollation }: TypeFacts): ValueType {
  const family = familyOf(base);
  const seekable = family !== 'other' || isEnum || SEEKABLE.test(base);
  const exact = family === 'integer' || family === 'decimal';
  const comparesAs = exact ? 'exact number' : base.replace('varchar', 'text');
  return {
    name,
    family,
    comparesAs: looseCollation ? `${comparesAs} ${looseCollation}` : comparesAs,
    indexable: seekable,
    ...(!seekable && {
      seekProblem: `its type is ${name}, which we cannot safely use as a cursor`,
    }),
  };
}
