import { present } from '../../errors';
import type { Dialect } from '../../sql/dialect';
import { isAtom } from '../../sql/expression';
import { joinFragments, sql, type Fragment } from '../../sql/fragment';
import type { SeekKey } from '../analysis/seek-keys';

/** A sort key with the name of the slot that holds its value in the cursor. */
export interface CursorKey extends SeekKey {
  readonly slot: string;
}

/**
 * Ways to say "after the cursor", which are equal in meaning and far from equal in speed.
 *
 *     guarded    a >= x AND (a > x OR b > y)
 *     expanded   a > x OR (a = x AND b > y)
 *     row        (a, b) > (x, y)
 */
export type Spelling = 'guarded' | 'expanded' | 'row';

export function canCompareAsRow(keys: readonly SeekKey[]): boolean {
  return (
    keys.length > 1 &&
    keys.every(({ nullable, descending }) => !nullable && descending === keys[0]?.descending)
  );
}

export function reversed<T extends SeekKey>(keys: readonly T[]): T[] {
  return keys.map((key) => ({ ...key, descending: !key.descending, nullsFirst: !key.nullsFirst }));
}

/** One condition for the rows after the cursor. It can stand beside AND. */
export function seekCondition(
  keys: readonly CursorKey[],
  spelling: Spelling,
  dialect: Dialect,
): Fragment {
  const [first, ...others] = seekBranches(keys, spelling, dialect);
  return others.length === 0 ? present(first) : sql`(${anyOf([present(first), ...others])})`;
}

/**
 * Conditions that share no row, and together match the rows after the cursor. Each is one range of an
 * index. They hold for every cursor, NULLs included, and the planner drops those that cannot apply.
 */
export function seekBranches(
  keys: readonly CursorKey[],
  spelling: Spelling,
  dialect: Dialect,
): Fragment[] {
  const [key, ...rest] = keys;
  if (!key) return [];
  const [side, value] = [operand(key), cursorValue(key, dialect)];
  const beyond = key.descending ? '<' : '>';
  if (spelling === 'row') {
    const list = (parts: Fragment[]): Fragment => joinFragments(parts, ', ');
    return [
      sql`(${list(keys.map(operand))}) ${beyond} (${list(keys.map((each) => cursorValue(each, dialect)))})`,
    ];
  }

  const past = sql`${side} ${beyond} ${value}`;
  // The last key is part of a NOT NULL key, or it would not be the last.
  if (rest.length === 0) return [past];
  const restBranches = seekBranches(rest, spelling, dialect);
  const tied = seekCondition(rest, spelling, dialect);
  const onward =
    spelling === 'guarded'
      ? sql`${side} ${beyond}= ${value} AND (${anyOf([past, ...restBranches])})`
      : sql`(${past} OR (${side} = ${value} AND ${tied}))`;
  if (!key.nullable) return [onward];

  const isNull = nullTest(key, dialect);
  const cursor = dialect.name === 'postgres' ? castTo(key, key.type.name) : [{ slot: key.slot }];
  return key.nullsFirst
    ? [onward, sql`${cursor} IS NULL AND (${side} IS NOT NULL OR ${tied})`]
    : [onward, sql`${isNull} AND (${cursor} IS NOT NULL OR ${tied})`];
}

function anyOf(conditions: readonly Fragment[]): Fragment {
  const needsBrackets = (condition: Fragment): boolean =>
    condition[0] !== '(' &&
    condition.some((piece) => typeof piece === 'string' && piece.includes(' AND '));
  return joinFragments(
    conditions.map((each) => (needsBrackets(each) ? sql`(${each})` : each)),
    ' OR ',
  );
}

function operand({ text, parts, column }: CursorKey): Fragment {
  return column || (parts.length === 1 && isAtom(parts[0] ?? [])) ? text : sql`(${text})`;
}

/** MySQL's IS NULL also matches the zero date of a NOT NULL column, even on the right of a LEFT JOIN. */
function nullTest(key: CursorKey, dialect: Dialect): Fragment {
  const mayBeZeroDate =
    dialect.name === 'mysql' &&
    key.type.family === 'temporal' &&
    key.column?.column.nullable === false;
  return sql`${operand(key)} ${mayBeZeroDate ? '<=> NULL' : 'IS NULL'}`;
}

/** Applications bind these as strings or doubles, which would be compared at another precision. */
function cursorValue(key: CursorKey, dialect: Dialect): Fragment {
  const { family, name } = key.type;
  const exactDecimal = dialect.name === 'mysql' ? /^decimal\(\d+,\d+\)/.exec(name)?.[0] : undefined;
  const type = family === 'float' ? name : exactDecimal;
  return type ? castTo(key, type) : [{ slot: key.slot }];
}

function castTo({ slot }: CursorKey, type: string): Fragment {
  return sql`CAST(${{ slot }} AS ${type})`;
}
