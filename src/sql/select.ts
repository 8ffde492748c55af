import type { Dialect } from './dialect';
import { BEFORE_OPERAND, ENDS_OPERAND, SET_OPERATORS, words } from './keywords';
import { isName, nameOf } from './names';
import type { Span, Token } from './token';
import { endsOperand } from './tokenize';
import {
  isGroup,
  isSubquery,
  marksAt,
  spanOf,
  splitAt,
  walk,
  type Group,
  type Node,
  type Nodes,
} from './tree';

/** A clause from its keyword to its last token. `body` leaves the keyword out. */
export interface Clause extends Span {
  readonly body: Nodes;
}

export interface SelectItem extends Span {
  readonly expression: Nodes;
  readonly alias: string | undefined;
  /** Without AS, what looks like an alias may be the expression's last word. */
  readonly aliasIsCertain: boolean;
  readonly nodes: Nodes;
}

export interface CommonTable {
  readonly name: string;
  readonly body: Group;
}

type ClauseName = 'into' | 'from' | 'where' | 'groupBy' | 'having' | 'window' | 'orderBy';
type Clauses = Partial<Record<ClauseName | 'paging' | 'locking', Clause>>;

/** One level of a query, cut into clauses. Expressions stay as the tokens that the user wrote. */
export interface Select extends Span, Readonly<Clauses> {
  readonly nodes: Nodes;
  readonly with: (Clause & { tables: CommonTable[] }) | undefined;
  /** The word SELECT. VALUES, TABLE and a bracketed first operand have none. */
  readonly keyword: Node | undefined;
  /** DISTINCT, STRAIGHT_JOIN, SQL_CALC_FOUND_ROWS and the like. */
  readonly modifiers: readonly Node[];
  readonly distinct: Node | undefined;
  readonly distinctOn: boolean;
  readonly items: readonly SelectItem[];
  /** With UNION and its kin, `orderBy` and `paging` are the whole's, the rest the first operand's. */
  readonly setOperator: Node | undefined;
}

const MODIFIERS = {
  postgres: words('ALL DISTINCT'),
  mysql: words(`ALL DISTINCT DISTINCTROW HIGH_PRIORITY STRAIGHT_JOIN SQL_SMALL_RESULT SQL_BIG_RESULT
    SQL_BUFFER_RESULT SQL_CACHE SQL_NO_CACHE SQL_CALC_FOUND_ROWS`),
};

/** Reads any nodes without throwing: whether they are valid SQL is for the server to say. */
export function readSelect(nodes: Nodes, dialect: Dialect): Select {
  const [only] = nodes;
  if (nodes.length === 1 && isSubquery(only)) return readSelect(only.children, dialect);

  const withClause = readWith(nodes, dialect);
  let index = withClause ? withClause.body.length + 1 : 0;
  const keyword = nodes[index]?.mark === 'SELECT' ? nodes[index++] : undefined;
  const modifiers: Node[] = [];
  for (let node = nodes[index]; node && MODIFIERS[dialect.name].has(node.mark);) {
    modifiers.push(node);
    node = nodes[++index];
  }
  const distinctOn = nodes[index]?.mark === 'ON';
  if (distinctOn) index += 2;

  const { head, clauses, setOperator } = cutClauses(nodes.slice(index), dialect);
  const items = keyword ? splitAt(head, ',').filter((item) => item.length > 0) : [];
  return {
    ...(nodes.length > 0 ? spanOf(nodes) : { start: 0, end: 0 }),
    ...clauses,
    nodes,
    with: withClause,
    keyword,
    modifiers,
    distinct: modifiers.find(({ mark }) => mark.startsWith('DISTINCT')),
    distinctOn,
    items: items.map((item) => readItem(item, dialect)),
    setOperator,
  };
}

/** The query itself and every subquery in it, outermost first. */
export function selectsIn(nodes: Nodes, dialect: Dialect): Select[] {
  const selects = new Map<Nodes, Select>();
  const add = (query: Nodes): void => {
    const select = readSelect(query, dialect);
    // Doubled brackets lead to the same query twice.
    selects.set(select.nodes, select);
  };
  add(nodes);
  walk(nodes, (node) => {
    if (isSubquery(node)) add(node.children);
  });
  return [...selects.values()];
}

function readWith(nodes: Nodes, dialect: Dialect): Select['with'] {
  if (nodes[0]?.mark !== 'WITH') return undefined;
  const tables: CommonTable[] = [];
  let name: Token | undefined;
  let end = 1;
  for (let node = nodes[end]; node; node = nodes[++end]) {
    const opensBody = ['AS', 'MATERIALIZED'].includes(nodes[end - 1]?.mark ?? '');
    if (name && opensBody && isGroup(node)) {
      tables.push({ name: nameOf(name, dialect), body: node });
    } else if (node.mark === 'SELECT' || isSubquery(node)) {
      break;
    } else if (isName(node) && ['WITH', 'RECURSIVE', ','].includes(nodes[end - 1]?.mark ?? '')) {
      name = node;
    }
  }
  return { ...spanOf(nodes.slice(0, end)), body: nodes.slice(1, end), tables };
}

function cutClauses(
  nodes: Nodes,
  dialect: Dialect,
): { head: Nodes; clauses: Clauses; setOperator: Node | undefined } {
  const cuts: { name: keyof Clauses | 'operand'; index: number; skip: number }[] = [];
  nodes.forEach((_node, index) => {
    const start = clauseStartingAt(nodes, index, dialect);
    if (start && start[0] !== cuts.at(-1)?.name)
      cuts.push({ name: start[0], skip: start[1], index });
  });
  const clauses: Clauses = {};
  let setOperator: Node | undefined;
  cuts.forEach(({ name, index, skip }, position) => {
    const part = nodes.slice(index, cuts[position + 1]?.index);
    if (name === 'operand') setOperator ??= part[0];
    else if (!setOperator || ['orderBy', 'paging', 'locking', 'into'].includes(name)) {
      clauses[name] = { ...spanOf(part), body: part.slice(skip) };
    }
  });
  return { head: nodes.slice(0, cuts[0]?.index), clauses, setOperator };
}

/** The clause that starts at `index`, and how many keywords lead it. */
function clauseStartingAt(
  nodes: Nodes,
  index: number,
  dialect: Dialect,
): [keyof Clauses | 'operand', number] | undefined {
  const [before, mark, next] = [nodes[index - 1]?.mark, nodes[index]?.mark, nodes[index + 1]];
  switch (mark) {
    case 'INTO':
      return ['into', 1];
    case 'FROM': {
      const comparing =
        before === 'DISTINCT' && ['IS', 'NOT'].includes(nodes[index - 2]?.mark ?? '');
      return comparing || before === 'ROWS' ? undefined : ['from', 1];
    }
    case 'WHERE':
      return ['where', 1];
    case 'GROUP':
    case 'ORDER':
      // USE INDEX FOR ORDER BY (...) is a hint, not a clause.
      if (next?.mark !== 'BY' || before === 'FOR') return undefined;
      return [mark === 'GROUP' ? 'groupBy' : 'orderBy', 2];
    case 'HAVING':
      return ['having', 1];
    case 'WINDOW':
      return marksAt(nodes, index + 2, 'AS') && isName(next) ? ['window', 1] : undefined;
    case 'LIMIT':
    case 'FETCH':
      return ['paging', 0];
    case 'OFFSET':
      // MySQL does not reserve the word, so it may be a column.
      return dialect.name === 'postgres' || next?.kind === 'number' || next?.kind === 'placeholder'
        ? ['paging', 0]
        : undefined;
    case 'FOR':
      return ['UPDATE', 'SHARE', 'NO', 'KEY'].includes(next?.mark ?? '')
        ? ['locking', 0]
        : undefined;
    case 'LOCK':
      return marksAt(nodes, index + 1, 'IN', 'SHARE') ? ['locking', 0] : undefined;
    default:
      return SET_OPERATORS.has(mark ?? '') ? ['operand', 1] : undefined;
  }
}

function readItem(nodes: Nodes, dialect: Dialect): SelectItem {
  const [third, second, last] = [nodes.at(-3), nodes.at(-2), nodes.at(-1)];
  const item = {
    ...spanOf(nodes),
    nodes,
    expression: nodes,
    alias: undefined,
    aliasIsCertain: true,
  };
  if (!second || !last || last.kind === 'group') return item;
  if (!isName(last) && !(last.kind === 'string' && dialect.name === 'mysql')) return item;
  const alias = nameOf(last, dialect);
  if (second.mark === 'AS') return { ...item, expression: nodes.slice(0, -2), alias };
  const followsOperand = second.kind === 'group' || endsOperand(second, third);
  return followsOperand && !ENDS_OPERAND.has(last.mark) && !BEFORE_OPERAND.has(last.mark)
    ? { ...item, expression: nodes.slice(0, -1), alias, aliasIsCertain: false }
    : item;
}

export function isStar({ expression }: SelectItem): boolean {
  return expression.at(-1)?.mark === '*';
}
