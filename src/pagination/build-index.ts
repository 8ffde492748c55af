import type { Database } from '../db/database';
import { AssayError, messageOf, present } from '../errors';
import { formatFactor } from '../text/format';
import { optimize, type OptimizeOptions } from './optimize';
import type { Measured, Report, Suggestion } from './report';
import { isFaster } from './statistics';
import { describeTime } from './verdict';

export interface BuildOptions extends OptimizeOptions {
  /** For the build alone, which otherwise has no limit. */
  readonly buildTimeoutMs?: number;
}

/** Builds the index that a report suggests and measures again. This writes: it needs the user's yes. */
export async function buildIndexAndMeasure(
  database: Database,
  before: Report,
  options: BuildOptions,
): Promise<Report> {
  const suggestion = before.suggestions.find(({ index }) => index && !index.built);
  if (!suggestion)
    throw new AssayError(
      'input',
      `No index was built, because none is suggested. ${before.reason}`,
    );
  options.onProgress?.('Building the index');
  await build(database, suggestion, options);

  const after = await optimize(database, before.original.sql, options).catch((error: unknown) => {
    throw new AssayError(
      'server',
      `The index was built, but measuring again failed. ${messageOf(error)}`,
    );
  });
  const rewrite = after.suggestions.find(({ kind }) => kind === 'deferred-join');
  const { ms, runs, overMs, rowsRead } = before.original;
  const built: Suggestion = {
    ...suggestion,
    index: {
      ...present(suggestion.index),
      built: true,
      originalWithout: { ms, runs, overMs, rowsRead },
    },
    verified: true,
    recommended: [after.original, rewrite ?? {}].some((each) => isFaster(each, before.original)),
    ms: after.original.ms,
    runs: after.original.runs,
    speedup: ms && after.original.ms ? ms / after.original.ms : undefined,
    notes: [describeSteps(before.original, after.original, rewrite)],
  };
  return {
    ...after,
    suggestions: [...after.suggestions.filter(({ kind }) => kind !== 'index'), built],
  };
}

async function build(
  database: Database,
  suggestion: Suggestion,
  { buildTimeoutMs, signal }: BuildOptions,
): Promise<void> {
  const { name, table } = present(suggestion.index);
  const findIndex = (): Promise<{ ordered: boolean } | undefined> =>
    database.look({}, async ({ catalog }) =>
      (await catalog.table(table))?.indexes.find((each) => each.name === name),
    );
  if (await findIndex())
    throw new AssayError('input', `The index ${name} exists by now. Optimize the query again.`);
  try {
    await database.write(suggestion.sql, { timeoutMs: buildTimeoutMs, signal });
  } catch (error) {
    // A concurrent build that fails leaves an invalid index behind, which slows every write.
    if (database.server.engine === 'postgres') {
      const drop = `DROP INDEX CONCURRENTLY ${[table[0], name].map((part) => database.dialect.quoteIdentifier(part)).join('.')}`;
      await findIndex()
        .then((left) =>
          left?.ordered === false ? database.write(drop, { timeoutMs: 30_000 }) : undefined,
        )
        .catch(() => {
          throw new AssayError(
            'server',
            `${messageOf(error)} An invalid index may be left. Remove it with: ${drop}`,
          );
        });
    }
    throw error;
  }
}

function describeSteps(
  without: Measured,
  withIndex: Measured,
  rewrite: Measured | undefined,
): string {
  const gain = (from: Measured, to: Measured): string =>
    from.ms && to.ms && isFaster(to, from)
      ? `, ${formatFactor(from.ms / to.ms)} times faster`
      : isFaster(to, from)
        ? ''
        : ', which is no clear gain';
  const first = `The index alone takes the original from ${describeTime(without)} to ${describeTime(withIndex)}${gain(without, withIndex)}.`;
  return rewrite
    ? `${first} The deferred join then takes it to ${describeTime(rewrite)}${gain(withIndex, rewrite)}.`
    : first;
}
