import type { Dialect } from './dialect';
import { BEFORE_OPERAND, ENDS_OPERAND, words } from './keywords';
import { dottedNameAt, isName, nameOf } from './names';
import type { Span } from './token';
import { isGroup, isSubquery, spanOf, unwrap, walk, type Node, type Nodes } from './tree';

/** A name that may stand for a column. Only the catalog can tell whether it does. */
export interface Reference extends Span {
  /** The table or alias before the last dot. */
  readonly qualifier: string | undefined;
  /** `*` for `t.*`. */
  readonly name: string;
  readonly inSubquery: boolean;
}

export interface Call extends Span {
  readonly name: string;
  readonly schema: string | undefined;
  readonly windowed: boolean;
}

const BEFORE_NON_COLUMN = words('. :: AS COLLATE OVER');

/** Every name in an expression that could be a column. It errs on the side of too many. */
export function referencesIn(nodes: Nodes, dialect: Dialect, inSubquery = false): Reference[] {
  return nodes.flatMap((node, index): Reference[] => {
    if (node.kind === 'group') {
      return referencesIn(node.children, dialect, inSubquery || isSubquery(node));
    }
    const reference = referenceAt(nodes, index, dialect);
    return reference ? [{ ...reference, inSubquery }] : [];
  });
}

function referenceAt(nodes: Nodes, index: number, dialect: Dialect): Reference | undefined {
  if (BEFORE_NON_COLUMN.has(nodes[index - 1]?.mark ?? '')) return undefined;
  const parts = dottedNameAt(nodes, index);
  const next = nodes[index + parts.length * 2 - 1];
  const [first] = parts;
  if (!first || isGroup(next)) return undefined;
  const bare = parts.length === 1 && next?.mark !== '.';
  if (bare && (ENDS_OPERAND.has(first.mark) || NEVER_COLUMN.has(first.mark))) return undefined;
  const names = parts.map((part) => nameOf(part, dialect));
  if (next?.mark === '.') names.push('*');
  const { start, end } = spanOf(parts);
  return { qualifier: names.at(-2), name: names.at(-1) ?? '', inSubquery: false, start, end };
}

const NEVER_COLUMN = words('AND OR NOT IN IS CASE WHEN THEN ELSE SELECT FROM WHERE LIKE');

/** The reference, if the expression is nothing else. */
export function asReference(expression: Nodes, dialect: Dialect): Reference | undefined {
  const nodes = unwrap(expression);
  const reference = referenceAt(nodes, 0, dialect);
  return reference?.end === nodes.at(-1)?.end ? reference : undefined;
}

export function callsIn(nodes: Nodes, dialect: Dialect, enterSubqueries = true): Call[] {
  const calls: Call[] = [];
  const visit = (node: Node, index: number, siblings: Nodes): void => {
    if (!isName(node) || !isGroup(siblings[index + 1]) || BEFORE_OPERAND.has(node.mark)) return;
    const schema = siblings[index - 1]?.mark === '.' ? siblings[index - 2] : undefined;
    const following = siblings.slice(index + 2, index + 5);
    calls.push({
      name: nameOf(node, dialect),
      schema: isName(schema) ? nameOf(schema, dialect) : undefined,
      windowed: following[0]?.mark === 'OVER' || following[2]?.mark === 'OVER',
      ...spanOf([node]),
    });
  };
  walk(nodes, visit, enterSubqueries);
  return calls;
}

/** The conditions that must all hold. A condition with an OR at its top is a single one. */
export function conjunctsOf(condition: Nodes, dialect: Dialect): Nodes[] {
  const nodes = unwrap(condition);
  // MySQL reads || as OR unless PIPES_AS_CONCAT is set. Either way, not splitting is safe.
  const looser = dialect.name === 'mysql' ? ['OR', 'XOR', '||', ':='] : ['OR'];
  const parts: Node[][] = [[]];
  let caseDepth = 0;
  let openBetweens = 0;
  for (const node of nodes) {
    if (node.mark === 'CASE') caseDepth++;
    if (node.mark === 'END' && caseDepth > 0) caseDepth--;
    if (caseDepth === 0) {
      if (looser.includes(node.mark)) return [condition];
      if (node.mark === 'BETWEEN') openBetweens++;
      if (node.mark === 'AND' && openBetweens === 0) {
        parts.push([]);
        continue;
      }
      if (node.mark === 'AND') openBetweens--;
    }
    parts.at(-1)?.push(node);
  }
  return parts.length === 1 ? [condition] : parts.flatMap((part) => conjunctsOf(part, dialect));
}

const TIGHTER_THAN_EQUALS = words('. + - * / % ::');

/** The two sides of `a = b`, if nothing in them could bind more loosely than the `=`. */
export function asEquality(condition: Nodes): [Nodes, Nodes] | undefined {
  const nodes = unwrap(condition);
  const at = nodes.findIndex((node) => node.mark === '=');
  const sides: [Nodes, Nodes] = [nodes.slice(0, at), nodes.slice(at + 1)];
  const isTight = (node: Node): boolean =>
    node.kind === 'symbol'
      ? TIGHTER_THAN_EQUALS.has(node.mark)
      : !BEFORE_OPERAND.has(node.mark) && !['ISNULL', 'NOTNULL'].includes(node.mark);
  return at > 0 && sides.every((side) => side.length > 0 && side.every(isTight))
    ? sides
    : undefined;
}

/** Whether an expression can stand beside any operator without brackets. */
export function isAtom(nodes: Nodes): boolean {
  const afterName = dottedNameAt(nodes, 0).length * 2 - 1;
  const isCall = afterName === nodes.length - 1 && isGroup(nodes.at(-1));
  return (
    nodes.length === 1 ||
    afterName === nodes.length ||
    (isCall && !BEFORE_OPERAND.has(nodes[0]?.mark ?? ''))
  );
}
