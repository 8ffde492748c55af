import type { Step } from '../model';

/** The access types of MySQL's and MariaDB's classic EXPLAIN, in words. */
const OPERATIONS = new Map([
  ['ALL', 'Table scan'],
  ['index', 'Index scan'],
  ['range', 'Index range scan'],
  ['ref', 'Index lookup'],
  ['ref_or_null', 'Index lookup with NULLs'],
  ['eq_ref', 'Single-row index lookup'],
  ['const', 'Constant row lookup'],
  ['system', 'Constant row lookup'],
  ['fulltext', 'Full-text search'],
  ['index_merge', 'Index merge'],
  ['unique_subquery', 'Single-row subquery lookup'],
  ['index_subquery', 'Subquery lookup'],
  ['hash_ALL', 'Table scan into a hash'],
]);

export function describeAccess(
  accessType: string,
  table: string | undefined,
  covering: boolean,
): Pick<Step, 'operation' | 'kind'> {
  // MariaDB writes ref|filter when a second index filters the rows of the first.
  const [base = ''] = accessType.split('|');
  const name = OPERATIONS.get(base) ?? accessType;
  const operation = covering && name.startsWith('Index') ? `Covering ${name.toLowerCase()}` : name;
  if (table?.startsWith('<')) return { operation, kind: 'result-scan' };
  if (!OPERATIONS.has(base)) return { operation, kind: 'other' };
  if (base.endsWith('ALL')) return { operation, kind: 'table-scan' };
  return { operation, kind: covering ? 'index-only-scan' : 'index-scan' };
}
