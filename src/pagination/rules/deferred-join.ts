import { sql } from '../../sql/fragment';
import type { Page } from '../analysis/page';
import { spellOrder } from '../analysis/sort-keys';
import type { Candidate } from './candidate';
import { joinToKeys, narrowFrom, straightJoin } from './join-to-keys';

/**
 * Skips the OFFSET over keys alone, then fetches the page's rows.
 *
 *     SELECT * FROM posts WHERE category_id = 2 ORDER BY created_at LIMIT 20 OFFSET 30000
 *
 *     SELECT posts.* FROM posts
 *     JOIN (SELECT posts.id AS page_id FROM posts WHERE category_id = 2
 *           ORDER BY created_at, posts.id LIMIT 20 OFFSET 30000) AS page ON page.page_id = posts.id
 *     ORDER BY created_at, posts.id
 *
 * It is safe for every Page: a key names exactly one row of the result, and the order has no ties.
 */
export function deferredJoin(page: Page): Candidate {
  const { scope, paging, sortKeys } = page;
  const { where } = scope.select;
  const modifier = straightJoin(page);
  const edits = joinToKeys(page, (keys) => [
    sql`SELECT ${modifier ? [modifier, ' '] : []}${keys}`,
    narrowFrom(page),
    ...(where ? [[where]] : []),
    sql`ORDER BY ${spellOrder(scope, sortKeys)}`,
    [paging],
  ]);
  return {
    kind: 'deferred-join',
    edits,
    notes: [],
  };
}
