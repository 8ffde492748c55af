import { formatCount, formatFactor, formatList, formatMs, plural } from '../text/format';
import {
  KIND_NAMES,
  type Measured,
  type Original,
  type Report,
  type Suggestion,
  type Total,
} from './report';

/** The wording of a report, shared by the terminal and the webview. */

export function describeTime({ ms, overMs }: Measured): string {
  if (ms !== undefined) return formatMs(ms);
  return overMs === undefined ? 'not timed' : `over ${formatMs(overMs)}`;
}

export function describeSpread({ runs = [] }: Measured): string {
  if (runs.length < 2) return runs.length === 1 ? '1 run' : '';
  return `${formatMs(Math.min(...runs))} to ${formatMs(Math.max(...runs))} in ${runs.length} runs`;
}

export function describeRowsRead({ rowsRead }: Measured): string {
  if (!rowsRead) return 'not known';
  const { table, index } = rowsRead;
  const entries = plural(index, 'index entry', 'index entries');
  if (table === 0 && index > 0) return entries;
  return index === 0 ? plural(table, 'row') : `${plural(table, 'row')} and ${entries}`;
}

function describeComparison({ compared }: Suggestion): string {
  const [first] = compared;
  if (!first) return 'Not verified: no result with rows could be compared.';
  if (first.offset === undefined)
    return 'The same column name and the same count, in one snapshot.';
  const rows = compared.reduce((total, each) => total + each.rows, 0);
  const offsets = formatList(compared.map(({ offset = 0 }) => formatCount(offset)));
  return (
    `The same ${plural(first.columns, 'column')} and ${plural(rows, 'row')}, in order, in one snapshot, ` +
    `at ${compared.length === 1 ? 'offset' : 'offsets'} ${offsets}.`
  );
}

/** All that a reader should know before using a suggestion. */
export function notesOn(suggestion: Suggestion, original: Original): string[] {
  const comparison = suggestion.kind === 'index' ? undefined : describeComparison(suggestion);
  return [comparison, ...suggestion.notes, describeBindings(suggestion, original)].filter(
    (note) => note !== undefined,
  );
}

export function describeTotal({ estimate }: Total): string {
  const guess =
    estimate === undefined
      ? ''
      : ` The planner's estimate, which is not a count: about ${plural(estimate, 'row')}.`;
  return `The cheapest exact count of the rows on all pages.${guess}`;
}

export function describeStanding({ verified, recommended, index, estimate }: Suggestion): string {
  if (index && !index.built) return estimate ? 'estimated, not built' : 'not tried';
  if (index) return recommended ? 'built, and it helps' : 'built, with no clear gain';
  if (!verified) return 'not verified';
  return recommended ? 'verified, recommended' : 'verified, not recommended';
}

function describeGain({ speedup, speedupAtLeast }: Suggestion): string {
  return speedup
    ? `${formatFactor(speedup)} times faster`
    : `over ${formatFactor(speedupAtLeast ?? 1)} times faster`;
}

export function verdictOn({
  original,
  suggestions,
}: Pick<Report, 'original' | 'suggestions'>): Pick<Report, 'status' | 'reason'> {
  const rewrites = suggestions.filter(({ kind }) => kind !== 'index');
  const times = (rewrite: Suggestion): string =>
    `${describeTime(rewrite)} against ${describeTime(original)}`;
  const same = ({ kind }: Suggestion): string =>
    `returns the same ${kind === 'count' ? 'number' : 'rows'}`;
  // The rewrites come in the order of how little they ask of the application.
  const [best, other] = rewrites.filter(({ recommended }) => recommended);
  if (best) {
    const more = other ? `, and a ${KIND_NAMES[other.kind]} takes ${describeTime(other)}` : '';
    const reason = `A verified ${KIND_NAMES[best.kind]} ${same(best)} ${describeGain(best)}: ${times(best)}${more}.`;
    return { status: 'improved', reason };
  }
  const right = rewrites.find(({ verified }) => verified);
  if (!right) {
    return {
      status: 'no-gain',
      reason:
        'A rewrite is possible, but no result with rows could be compared, so it is not verified.',
    };
  }
  const timed = right.ms !== undefined && (original.ms ?? original.overMs) !== undefined;
  const why = timed
    ? 'is not faster by more than the noise'
    : 'could not be timed within the limits';
  return {
    status: 'no-gain',
    reason: `Keep the query: a verified ${KIND_NAMES[right.kind]} ${same(right)} but ${why} (${times(right)}).`,
  };
}

/** What the application must bind, if that differs from what it binds today. */
export function describeBindings(
  { kind, bindings }: Suggestion,
  original: Original,
): string | undefined {
  if (kind === 'index' || bindings.join() === original.bindings.join()) return undefined;
  const names = bindings.map((key) => (typeof key === 'number' ? `your value ${key + 1}` : key));
  return names.length === 0
    ? 'It takes no values.'
    : `Its placeholders take, in order: ${names.join(', ')}.`;
}
