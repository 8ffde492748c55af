import { present } from '../errors';
import { flatten, propertyOf, sum, type Step } from './model';

export interface Timing {
  total: number;
  self: number;
  approximate: boolean;
}

/**
 * Splits the root's time among the steps, so that no share is negative and the shares add up.
 * Printed times do not do that by themselves: they are rounded per loop, some steps have none, and
 * the time of a CTE or InitPlan shows a second time in whichever step reads it.
 */
export function splitTime(root: Step): Map<Step, Timing> {
  const steps = flatten(root);
  const timings = new Map<Step, Timing>();
  if (steps.every((step) => (step.inclusiveMs ?? step.ownMs) === undefined)) return timings;
  const timing = (step: Step): Timing => present(timings.get(step));
  const shared = new Set(steps.slice(1).filter(isReadElsewhere));
  const inlineChildren = (step: Step): Step[] =>
    step.children.filter((child) => !shared.has(child));
  const childrenMs = (step: Step): number =>
    sum(inlineChildren(step).map((each) => timing(each).total));

  for (const step of steps.toReversed()) {
    // A step with no time of its own lasts at least as long as the CTEs and InitPlans on it.
    const held =
      step.inclusiveMs === undefined
        ? sum(step.children.map((each) => (shared.has(each) ? timing(each).total : 0)))
        : 0;
    timings.set(step, firstGuess(step, Math.max(held, childrenMs(step)), step === root));
  }

  for (const step of steps) {
    const [own, below] = [timing(step), childrenMs(step)];
    if (below > own.total) {
      // A time that was rounded for each of many loops is the likeliest to be wrong, so it gives way first.
      const children = inlineChildren(step);
      const coarse = children.filter(({ loops = 1 }) => loops > COARSE_LOOPS);
      shrink(children.map(timing), shrink(coarse.map(timing), below - own.total));
    }
    own.self = Math.max(0, own.total - below);
  }

  const readers = indexReaders(steps);
  const isUnder = containment(steps);
  for (const owner of steps) {
    for (const plan of owner.children.filter((child) => shared.has(child))) {
      // Two CTEs may share a name. Each is seen only below the step that defines it.
      const isNear = (step: Step): boolean => isUnder(step, owner) && !isUnder(step, plan);
      const named = readersOf(plan, readers);
      const { total } = timing(plan);
      // The time was spent in the steps that read the result. Failing them, somewhere nearby.
      let owed = takeFrom((named.length > 1 ? named.filter(isNear) : named).map(timing), total);
      owed = takeFrom([timing(owner)], owed);
      if (owed > Math.max(total / 100, ROUNDING_MS))
        owed = takeFrom(flatten(owner).filter(isNear).map(timing), owed);
      if (owed > EPSILON) flatten(plan).forEach((step) => scale(timing(step), 1 - owed / total));
    }
  }
  // Only figures that contradict each other leave anything over, and then every step gives a part.
  const all = [...timings.values()];
  const excess = sum(all.map(({ self }) => self)) - timing(root).total;
  if (excess > timing(root).total / 1e6) takeFrom(all, excess);
  return timings;
}

const EPSILON = 1e-9;
const ROUNDING_MS = 0.002;
const COARSE_LOOPS = 100;

/** In depth-first order, a step's descendants follow it without a gap. */
function containment(steps: readonly Step[]): (step: Step, ancestor: Step) => boolean {
  const ranges = new Map<Step, { first: number; last: number }>();
  for (let first = steps.length - 1; first >= 0; first--) {
    const step = present(steps[first]);
    const lastChild = step.children.at(-1);
    ranges.set(step, { first, last: lastChild ? present(ranges.get(lastChild)).last : first });
  }
  return (step, ancestor) => {
    const [{ first: at }, { first, last }] = [
      present(ranges.get(step)),
      present(ranges.get(ancestor)),
    ];
    return first <= at && at <= last;
  };
}

function isReadElsewhere({ role, inclusiveMs, mayOmitChildren }: Step): boolean {
  return (role === 'cte' || role === 'once') && inclusiveMs !== undefined && !mayOmitChildren;
}

function firstGuess(step: Step, childrenMs: number, isRoot: boolean): Timing {
  const { inclusiveMs, ownMs, approximate = false } = step;
  if (inclusiveMs === undefined) {
    return {
      total: childrenMs + (ownMs ?? 0),
      self: 0,
      approximate: approximate || ownMs === undefined,
    };
  }
  // 0.000 ms over a million loops can hide a child that ran once and was timed well.
  const coarse = step.mayOmitChildren === true || (!isRoot && (step.loops ?? 1) > 1);
  const total = coarse ? Math.max(inclusiveMs, childrenMs) : inclusiveMs;
  return { total, self: 0, approximate: approximate || total > inclusiveMs * 1.01 };
}

function scale(timing: Timing, factor: number): void {
  timing.total *= factor;
  timing.self *= factor;
  timing.approximate ||= factor < 0.99;
}

/** Lowers these totals in proportion, and returns what they could not give. */
function shrink(timings: readonly Timing[], ms: number): number {
  const available = sum(timings.map(({ total }) => total));
  const taken = Math.min(available, ms);
  if (taken > 0) for (const timing of timings) scale(timing, 1 - taken / available);
  return ms - taken;
}

/** Takes time from these steps in proportion to what they have, and returns what is left owing. */
function takeFrom(payers: readonly Timing[], ms: number): number {
  const available = sum(payers.map(({ self }) => self));
  const taken = Math.min(available, ms);
  if (taken <= EPSILON) return ms;
  for (const payer of payers) {
    payer.self *= 1 - taken / available;
    payer.approximate ||= payers.length > 1;
  }
  return ms - taken;
}

/** The steps that mention each of `CTE name`, `$1` and `InitPlan 1`. */
function indexReaders(steps: readonly Step[]): Map<string, Step[]> {
  const readers = new Map<string, Step[]>();
  for (const step of steps) {
    const conditions = step.properties.filter(([name]) => name !== 'Subplan Name');
    const mentions = conditions.flatMap(([, value]) => value.match(RESULT_NAME) ?? []);
    const cte = propertyOf(step, 'CTE Name');
    if (cte && step.operation === 'CTE Scan') mentions.push(`CTE ${cte}`);
    for (const mention of new Set(mentions)) {
      readers
        .set(mention, readers.get(mention) ?? [])
        .get(mention)
        ?.push(step);
    }
  }
  return readers;
}

const RESULT_NAME = /\$\d+|InitPlan \w+/g;

function readersOf({ role, subplanName = '' }: Step, readers: Map<string, Step[]>): Step[] {
  const names = role === 'cte' ? [subplanName] : (subplanName.match(RESULT_NAME) ?? []);
  return [...new Set(names.flatMap((name) => readers.get(name) ?? []))];
}
