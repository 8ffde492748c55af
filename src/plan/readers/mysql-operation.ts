import type { Step, StepKind } from '../model';

const KINDS: [RegExp, StepKind][] = [
  [/^Table scan/, 'table-scan'],
  [/covering index/i, 'index-only-scan'],
  [/index (scan|lookup|range|skip|search|distance)|^Constant row|^Full-text/i, 'index-scan'],
  [/^Nested loop|^Batched key/, 'nested-loop'],
  [/hash (join|semijoin|antijoin)/i, 'hash-join'],
  [/^Hash$/, 'hash'],
  [/^Sort/, 'sort'],
  [/^Window/, 'window'],
  [/aggregate|^Group|^Count rows/i, 'aggregate'],
  [/^Remove duplicate/, 'distinct'],
  [/^(Limit|Offset)/, 'limit'],
  [/^Filter/, 'filter'],
  [/materialize|^Temporary table/i, 'materialize'],
  [/^Append/, 'append'],
  [/^Select #/, 'query'],
  [/^(Insert|Update|Delete|Replace)/, 'modify'],
];

const NAME = '(`(?:[^`]|``)+`|<[^>]+>|[^\\s,]+)';
const ACCESS = new RegExp(
  `^([A-Z][A-Za-z -]*?(?: \\(Multi-Range Read\\))?) on ${NAME}(?: using ${NAME})?,? ?(.*)$`,
  's',
);

type Described = Pick<
  Step,
  'operation' | 'kind' | 'relation' | 'index' | 'detail' | 'filter' | 'role'
>;

/** Takes apart a line such as "Index lookup on t using i (a=1)", from TREE or JSON version 2. */
export function describeOperation(text: string): Described {
  const access = /scan|lookup|search|row/.test(text) ? ACCESS.exec(text) : null;
  const [, operation = text, detail] = access
    ? [undefined, access[1], access[4]]
    : (/^(.+?)(?:: | (?=\())(.*)$/s.exec(text) ?? []);
  const relation = unquote(access?.[2]);
  const kind = KINDS.find(([pattern]) => pattern.test(operation))?.[1] ?? 'other';
  return {
    operation,
    kind: relation?.startsWith('<') ? 'result-scan' : kind,
    relation,
    index: unquote(access?.[3]),
    detail: detail || undefined,
    filter: kind === 'filter' ? detail : undefined,
    role: kind === 'query' ? subqueryRoleOf(text) : undefined,
  };
}

export function subqueryRoleOf(heading: string): Step['role'] {
  return /dependent|uncacheable/.test(heading) ? 'per-row' : 'once';
}

function unquote(name: string | undefined): string | undefined {
  return name?.startsWith('`') ? name.slice(1, -1).replaceAll('``', '`') : name;
}

/** Fills in what only shows once a step's children are known. */
export function relateToChildren(step: Step): Step {
  const [input] = step.children;
  if (step.relation && input?.kind === 'materialize') step.kind = 'result-scan';
  if (step.kind === 'filter' && step.actualRows !== undefined && input?.actualRows !== undefined) {
    step.rowsRemoved = Math.max(0, input.actualRows - step.actualRows);
  }
  return step;
}
