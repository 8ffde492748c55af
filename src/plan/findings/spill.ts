import { formatCount } from '../../text/format';
import type { PlanNode } from '../model';
import type { Rule } from './rule';

/** A sort or a hash that did not fit in memory. */
export const spill: Rule = (node, { plan, ownShare, parentOf }) => {
  const how = spillOf(node);
  if (!how) return undefined;
  const join = node.kind === 'hash' ? parentOf(node) : undefined;
  const setting =
    plan.engine === 'postgres'
      ? 'work_mem'
      : node.kind === 'sort'
        ? 'sort_buffer_size'
        : 'join_buffer_size';
  return {
    code: 'spill',
    share: ownShare(node) + (join ? ownShare(join) : 0),
    evidence: `${node.operation} did not fit in memory: ${how}.`,
    nextStep: `Raise ${setting} for this query, or give the step fewer or narrower rows${node.kind === 'sort' ? ', or an index that has the order' : ''}.`,
  };
};

function spillOf({ properties }: PlanNode): string | undefined {
  const largest = (name: RegExp): number =>
    Math.max(0, ...properties.map(([key, value]) => (name.test(key) ? parseInt(value) || 0 : 0)));
  if (
    properties.some(
      ([name, value]) => /Sort Methods?( Used)?$/.test(name) && value.includes('external'),
    )
  ) {
    const size = largest(/(Disk|Sort Space Used)$/);
    return size > 0 ? `it wrote ${formatCount(size)} kB to disk` : 'it sorted on disk';
  }
  const batches = largest(/(?<!Original Hash )Batches$/);
  if (batches > 1) return `it went to disk in ${formatCount(batches)} batches`;
  const passes = largest(/^r_sort_passes$/);
  if (passes > 0)
    return `it merged on disk in ${formatCount(passes)} ${passes === 1 ? 'pass' : 'passes'}`;
  return properties.some(([name, value]) => name === 'spilled_to_disk' && value === 'true')
    ? 'it spilled to disk'
    : undefined;
}
