import type { Clause } from './select';
import type { Span } from './token';
import type { Node, Nodes } from './tree';

/** `LIMIT n OFFSET m`, `LIMIT m, n`, `OFFSET m LIMIT n` or `OFFSET m ROWS FETCH NEXT n ROWS ONLY`. */
export interface Paging extends Span {
  /** Empty for `FETCH FIRST ROW ONLY`, and absent when there is no limit. */
  readonly limit: Nodes | undefined;
  readonly offset: Nodes | undefined;
  readonly withTies: boolean;
}

export function readPaging({ body, start, end }: Clause): Paging {
  const parts: Record<string, Node[]> = {};
  let current: Node[] = [];
  for (const node of body) {
    if (node.mark === 'LIMIT' || node.mark === 'FETCH') current = parts.limit = [];
    else if (node.mark === 'OFFSET') current = parts.offset = [];
    else if (node.mark === ',') [parts.offset, parts.limit] = [current, (current = [])];
    else if (!NOISE.includes(node.mark)) current.push(node);
  }
  const unlimited = ['ALL', 'NULL'].includes(parts.limit?.[0]?.mark ?? '');
  return {
    start,
    end,
    limit: unlimited ? undefined : parts.limit,
    offset: parts.offset,
    withTies: body.some(({ mark }) => mark === 'TIES'),
  };
}

const NOISE = ['FIRST', 'NEXT', 'ROW', 'ROWS', 'ONLY', 'WITH', 'TIES'];
