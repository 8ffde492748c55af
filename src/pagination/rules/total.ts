import { sql, type Fragment } from '../../sql/fragment';
import { fromWithout, idleJoins } from '../analysis/joins';
import type { Page } from '../analysis/page';

/** The cheapest exact count of the rows on all pages: no sort, no columns, no idle join. */
export function totalOf({ scope, equalities }: Page, selectList = 'COUNT(*)'): Fragment {
  const { where } = scope.select;
  const from = fromWithout(scope, idleJoins(scope, equalities, []));
  return scope.standalone(sql`SELECT ${selectList} ${from}${where ? [' ', where] : []}`);
}
