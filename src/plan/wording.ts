import { formatCount, plural } from '../text/format';
import type { PlanNode } from './model';

/** As in "20 rows × 3 loops (expected 25)". */
export function describeRows({ actualRows, estimatedRows, loops = 1 }: PlanNode): string {
  if (loops === 0) return 'never run';
  if (actualRows === undefined)
    return estimatedRows === undefined ? '' : `about ${plural(estimatedRows, 'row')}`;
  const times = loops > 1 ? ` × ${formatCount(loops)} loops` : '';
  const expected = estimatedRows === undefined ? '' : ` (expected ${formatCount(estimatedRows)})`;
  return `${plural(actualRows, 'row')}${times}${expected}`;
}
