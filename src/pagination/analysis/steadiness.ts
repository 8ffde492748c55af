import type { Catalog } from '../../db/catalog';
import type { Snapshot } from '../../db/database';
import { Refusal } from '../../errors';
import type { Dialect } from '../../sql/dialect';
import { callsIn } from '../../sql/expression';
import type { Select } from '../../sql/select';
import { findNode, type Nodes, type Statement } from '../../sql/tree';

/** Two runs can only be compared, and an expression only moved, if it gives the same every time. */
export async function assertRepeatable(
  { nodes, dialect }: Statement,
  catalog: Catalog,
): Promise<void> {
  const calls = callsIn(nodes, dialect);
  const traits = await catalog.functionTraits(calls);
  const call = calls.find((_call, index) => traits[index]?.volatile);
  if (call) {
    throw new Refusal(
      'volatile-function',
      `${call.name}() may give another result, or change something, each time that it is called.`,
      `Pass its value as a parameter or, if it is your own and only reads, declare it ${
        dialect.name === 'postgres' ? 'STABLE' : 'DETERMINISTIC'
      }.`,
    );
  }
  if (findNode(nodes, (node) => node.kind === 'variable' && !node.text.startsWith('@@'))) {
    throw new Refusal(
      'volatile-function',
      'The query sets or reads a user variable, whose value depends on the order in which rows are read.',
      'Use a parameter, or number the rows in the application.',
    );
  }
}

/** Refuses whatever makes a row of the result depend on more than one row of the join. */
export async function assertRowByRow(
  select: Select,
  dialect: Dialect,
  catalog: Catalog,
): Promise<void> {
  const paged = 'Page through the plain rows in a derived table, and do the rest outside it.';
  const refuse = (code: string, reason: string, remedy = paged): never => {
    throw new Refusal(code, reason, remedy);
  };
  if (select.setOperator) {
    refuse(
      'set-operation',
      `The rows of a ${select.setOperator.mark} belong to no one table.`.replace(
        /a(?= [EI])/,
        'an',
      ),
      'Page through each side by itself.',
    );
  }
  if (!select.keyword)
    refuse('no-table', 'The query is not a plain SELECT.', 'Write it as SELECT ... FROM.');
  if (select.groupBy)
    refuse('group-by', 'With GROUP BY, every group must be computed before any can be skipped.');
  if (select.having)
    refuse(
      'group-by',
      'HAVING filters after the select list is computed.',
      'Move the condition to WHERE.',
    );
  if (select.distinctOn)
    refuse('distinct', 'DISTINCT ON picks among rows that no key tells apart.');

  const expressions = [
    ...select.items.flatMap(({ nodes }) => nodes),
    ...(select.orderBy?.body ?? []),
  ];
  const calls = callsIn(expressions, dialect, false);
  const traits = await catalog.functionTraits(calls);
  calls.forEach(({ name, windowed }, index) => {
    if (windowed) {
      refuse(
        'window-function',
        `${name}() OVER sees all matching rows, and after a rewrite would see one page.`,
        'Compute it in a query of its own.',
      );
    }
    if (traits[index]?.aggregate)
      refuse(
        'group-by',
        `${name}() folds all rows into one.`,
        'Give a query that returns a page of rows.',
      );
    if (traits[index]?.returnsSet)
      refuse('set-returning-function', `${name}() can turn one row into several.`);
  });
}

/** Whether an expression has a set-returning function or, if those matter, an aggregate. */
export async function foldsOrMultiplies(
  expression: Nodes,
  aggregatesMatter: boolean,
  { catalog, dialect }: Snapshot,
): Promise<boolean> {
  const traits = await catalog.functionTraits(callsIn(expression, dialect));
  return traits.some(({ aggregate, returnsSet }) => returnsSet || (aggregate && aggregatesMatter));
}

const CLOCK_WORDS = /^(CURRENT_(DATE|TIME|TIMESTAMP)|LOCALTIME(STAMP)?|UTC_(DATE|TIME|TIMESTAMP))$/;

/** Whether the expression can change between two requests while the data stays the same. */
export async function readsClock(
  expression: Nodes,
  dialect: Dialect,
  catalog: Catalog,
): Promise<boolean> {
  const word = findNode(
    expression,
    (node) =>
      CLOCK_WORDS.test(node.mark) || (node.kind === 'string' && /^'(now|today)'$/i.test(node.text)),
  );
  return (
    word !== undefined ||
    (await catalog.functionTraits(callsIn(expression, dialect))).some((each) => each.readsClock)
  );
}
