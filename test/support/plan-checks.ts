import { expect } from 'vitest';
import { flatten, sum, type Plan } from '../../src/plan/model';

/** What holds for every plan: no self time is negative, and together they make the root's time. */
export function expectTimesToAddUp({ root }: Plan): void {
  const selfTimes = flatten(root).map(({ selfMs }) => selfMs);
  if (root.totalMs === undefined)
    return expect(selfTimes.filter((ms) => ms !== undefined)).toEqual([]);
  expect(selfTimes.filter((ms) => !(ms! >= 0))).toEqual([]);
  expect(Math.abs(sum(selfTimes) - root.totalMs)).toBeLessThanOrEqual(root.totalMs / 1000);
}

/** The steps and their figures, without the text that a paste may have respaced. */
export function outlineOf({ root }: Plan) {
  return flatten(root).map((node) => [
    node.operation,
    node.relation,
    node.index,
    node.estimatedRows,
    node.actualRows,
    node.selfMs,
    node.children.length,
  ]);
}
