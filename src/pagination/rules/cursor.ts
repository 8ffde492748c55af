import type { SlotLiterals } from '../../db/bound-query';
import type { Snapshot } from '../../db/database';
import type { Row } from '../../db/link';
import { literalOf } from '../../db/literal';
import { present } from '../../errors';
import { joinFragments, sql } from '../../sql/fragment';
import { claimName } from '../../sql/names';
import { NULL, textValue } from '../../sql/values';
import type { Page } from '../analysis/page';
import type { SeekKey } from '../analysis/seek-keys';
import { spellOrder } from '../analysis/sort-keys';
import { Overran, type Budget } from '../budget';
import { narrowFrom } from './join-to-keys';
import type { CursorKey } from './seek-condition';

export function withSlots({ scope }: Page, keys: readonly SeekKey[], prefix: string): CursorKey[] {
  const taken = new Set(scope.query.parameterNames());
  return keys.map((key, index) => ({
    ...key,
    slot: claimName(
      `${prefix}_${/^[\w ]+$/.test(key.label) ? key.label : `key${index + 1}`}`,
      taken,
    ),
  }));
}

/** Finds the sort keys of the row before an offset and of the row at it, once for each offset. */
export function rowFinder(
  page: Page,
  keys: readonly SeekKey[],
  budget: Budget,
): (snapshot: Snapshot, offset: number) => Promise<readonly Row[]> {
  const { scope } = page;
  const { where } = scope.select;
  const taken = scope.takenNames();
  const columns = joinFragments(
    keys.map(({ text }) => sql`${text} AS ${claimName('seek', taken)}`),
    ', ',
  );
  const sorted = sql`SELECT ${columns} ${narrowFrom(page)} ${where ?? ''} ORDER BY ${spellOrder(scope, keys)}`;
  const found = new Map<number, readonly Row[]>();
  return async (snapshot, offset) => {
    if (!found.has(offset)) {
      const text = scope.query.runnable(
        scope.standalone(sql`${sorted} LIMIT 2 OFFSET ${String(offset - 1)}`),
      );
      const result = await budget.spend(0.4, (limitMs) => snapshot.query(text, limitMs));
      found.set(offset, result instanceof Overran ? [] : result.rows);
    }
    return present(found.get(offset));
  };
}

export function literalsOf({ scope }: Page, keys: readonly CursorKey[], row: Row): SlotLiterals {
  return new Map(
    keys.map(({ slot, type }, index) => {
      const value = row[index] ?? null;
      return [
        slot,
        literalOf(value === null ? NULL : textValue(value), type.family, scope.dialect),
      ];
    }),
  );
}
