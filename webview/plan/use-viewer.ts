import { useMemo } from 'preact/hooks';
import { present } from '../../src/errors';
import { withDepths, type PlacedStep } from '../../src/plan/compare';
import { costliestStep } from '../../src/plan/metrics';
import { flatten, titleOf, type Plan, type PlanNode } from '../../src/plan/model';
import { useChoice } from '../host';
import { availableMeasures, MEASURES, scaleOf, type MeasureName, type Scale } from './measures';

/** What the diagram, the table and the flame graph share: one selection, one search, one set of folds. */
export interface Viewer {
  readonly plan: Plan;
  /** By id. */
  readonly nodes: readonly PlanNode[];
  readonly visible: readonly PlacedStep[];
  readonly slowest: PlanNode | undefined;
  readonly selected: PlanNode;
  /** Also opens whatever hides the step. */
  readonly select: (node: PlanNode | undefined) => void;
  readonly isOpen: (node: PlanNode) => boolean;
  readonly toggle: (node: PlanNode) => void;
  readonly parentOf: (node: PlanNode) => PlanNode | undefined;
  readonly measures: readonly MeasureName[];
  readonly measure: MeasureName;
  readonly setMeasure: (name: MeasureName) => void;
  readonly scale: Scale;
  readonly search: string;
  readonly setSearch: (text: string) => void;
  readonly matches: ReadonlySet<PlanNode>;
}

const NONE: readonly number[] = [];

export function useViewer(plan: Plan): Viewer {
  const facts = useMemo(() => {
    const nodes = flatten(plan.root);
    const parents = new Map(
      nodes.flatMap((node) => node.children.map((child) => [child, node] as const)),
    );
    return {
      nodes,
      parents,
      measures: availableMeasures(nodes),
      slowest: costliestStep(plan.root),
    };
  }, [plan]);
  const { nodes, parents, measures, slowest } = facts;
  const [selectedId, setSelectedId] = useChoice('selected', slowest?.id ?? 0);
  const [closed, setClosed] = useChoice('closed', NONE);
  const [measure, setMeasure] = useChoice<MeasureName>('measure', measures[0] ?? 'rows');
  const [search, setSearch] = useChoice('search', '');

  const isOpen = (node: PlanNode): boolean => !closed.includes(node.id);
  const select = (node: PlanNode | undefined): void => {
    if (!node) return;
    const ancestors = new Set<number>();
    for (let above = parents.get(node); above; above = parents.get(above)) ancestors.add(above.id);
    if (closed.some((id) => ancestors.has(id)))
      setClosed(closed.filter((id) => !ancestors.has(id)));
    setSelectedId(node.id);
  };
  const toggle = (node: PlanNode): void => {
    setSelectedId(node.id);
    if (node.children.length > 0)
      setClosed(isOpen(node) ? [...closed, node.id] : closed.filter((id) => id !== node.id));
  };
  return {
    ...{
      plan,
      nodes,
      slowest,
      select,
      isOpen,
      toggle,
      measures,
      measure,
      setMeasure,
      search,
      setSearch,
    },
    selected: nodes[selectedId] ?? present(nodes[0]),
    parentOf: (node) => parents.get(node),
    visible: useMemo(() => withDepths(plan.root, isOpen), [plan, closed]),
    scale: useMemo(() => scaleOf(nodes, MEASURES[measure]), [nodes, measure]),
    matches: useMemo(() => findMatches(nodes, search), [nodes, search]),
  };
}

function findMatches(nodes: readonly PlanNode[], search: string): Set<PlanNode> {
  const wanted = search.trim().toLowerCase();
  const has = (text: string): boolean => text.toLowerCase().includes(wanted);
  return new Set(
    wanted
      ? nodes.filter(
          (node) => has(titleOf(node)) || node.properties.some(([, value]) => has(value)),
        )
      : [],
  );
}

/** Arrow keys for a tree that grows downwards. Returns whether the key was one of ours. */
export function moveByKey({ selected, select, toggle, parentOf }: Viewer, key: string): boolean {
  const siblings = parentOf(selected)?.children ?? [];
  const beside = (step: number): PlanNode | undefined =>
    siblings[siblings.indexOf(selected) + step];
  const targets: Record<string, PlanNode | undefined> = {
    ArrowUp: parentOf(selected),
    ArrowDown: selected.children[0],
    ArrowLeft: beside(-1),
    ArrowRight: beside(1),
  };
  if (key === 'Enter' || key === ' ') toggle(selected);
  else if (key in targets) select(targets[key]);
  else return false;
  return true;
}
