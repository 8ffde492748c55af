import { rowsHandled } from '../../src/plan/metrics';
import { sum, type PlanNode } from '../../src/plan/model';
import { describeMs } from '../../src/plan/wording';
import { formatCount, plural } from '../../src/text/format';

/** What steps can be coloured and sized by. Each is a step's own, without its children's. */
export interface Measure {
  readonly label: string;
  readonly of: (node: PlanNode) => number | undefined;
  readonly say: (value: number, node: PlanNode) => string;
}

export const MEASURES = {
  time: {
    label: 'Time',
    of: ({ selfMs }) => selfMs,
    say: (ms, { approximate }) => describeMs(ms, approximate),
  },
  cost: {
    label: 'Cost',
    of: ({ selfCost }) => selfCost,
    say: (cost) => `cost ${formatCount(cost)}`,
  },
  rows: {
    label: 'Rows',
    of: (node) => rowsHandled(node) ?? node.estimatedRows,
    say: (rows) => plural(rows, 'row'),
  },
  buffers: {
    label: 'Buffers',
    of: ({ selfBuffers }) => selfBuffers,
    say: (count) => plural(count, 'buffer'),
  },
} satisfies Record<string, Measure>;

export type MeasureName = keyof typeof MEASURES;

export function availableMeasures(nodes: readonly PlanNode[]): MeasureName[] {
  return (Object.keys(MEASURES) as MeasureName[]).filter((name) =>
    nodes.some((node) => MEASURES[name].of(node)),
  );
}

/** One measure, applied to one plan. */
export interface Scale {
  readonly label: string;
  readonly share: (node: PlanNode) => number;
  /** With all the steps below. */
  readonly totalShare: (node: PlanNode) => number;
  readonly say: (node: PlanNode) => string;
}

/** `nodes` are in the order of their ids. */
export function scaleOf(nodes: readonly PlanNode[], { label, of, say }: Measure): Scale {
  const totals: number[] = [];
  for (const node of nodes.toReversed())
    totals[node.id] = (of(node) ?? 0) + sum(node.children.map(({ id }) => totals[id]));
  const whole = totals[0] || Infinity;
  return {
    label,
    share: (node) => (of(node) ?? 0) / whole,
    totalShare: ({ id }) => (totals[id] ?? 0) / whole,
    say: (node) => (of(node) === undefined ? '' : say(of(node) ?? 0, node)),
  };
}

export type Heat = 'hot' | 'warm' | 'cool';

export function heatOf(share: number): Heat {
  return share > 0.4 ? 'hot' : share > 0.1 ? 'warm' : 'cool';
}
