import { formatCount } from '../../text/format';
import { propertyOf } from '../model';
import { LITTLE_WORK, rowsInAll, type Rule } from './rule';

const NOTABLE_SHARE = 0.2;

/** An index-only scan that has to visit the table after all. */
export const heapFetches: Rule = (node, { ownShare }) => {
  const fetches = Number(propertyOf(node, 'Heap Fetches'));
  const rows = rowsInAll(node);
  if (!(fetches >= LITTLE_WORK && fetches >= rows * NOTABLE_SHARE)) return undefined;
  return {
    code: 'heap-fetches',
    share: ownShare(node),
    evidence: `The index-only scan of ${node.relation} went to the table ${formatCount(fetches)} times for ${formatCount(rows)} rows, because their pages are not marked all-visible.`,
    nextStep: `Run VACUUM ${node.relation}, and check that autovacuum keeps up with the table.`,
  };
};
