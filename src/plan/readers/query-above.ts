import type { Line } from './line';

/** The query that a paste or an auto_explain entry shows above its plan. */
export function queryAbove(lines: readonly Line[]): string | undefined {
  const text = lines
    .slice(-400)
    .map((line) => line.text.replace(/^\S*[-=(][#>] /, ''))
    .join('\n');
  const start = [
    ...text.matchAll(
      /Query Text: |\b(?:EXPLAIN|ANALYZE|DESCRIBE)\b(?:\s*\([^()]*\)|\s+(?:ANALYZE|VERBOSE|EXTENDED|PARTITIONS|FORMAT\s*=\s*\w+))*\s+(?=SELECT|WITH)/gi,
    ),
  ].at(-1);
  if (!start) return undefined;
  const [query = ''] = text
    .slice(start.index + start[0].length)
    .split(/;\s*(?:$|COMMIT|ROLLBACK)|\\G|^\s*(?:\+-|Query Parameters:|\0)/m, 1);
  return query.trim() || undefined;
}
