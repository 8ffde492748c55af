import { AssayError } from '../errors';
import { toNodes } from './metrics';
import type { Plan, Reading } from './model';
import { objectsIn } from './readers/json-values';
import { readMysqlBlocks } from './readers/mysql-blocks';
import { readMysqlTree } from './readers/mysql-tree';
import { parsePlanJson } from './readers/parse-json';
import { readPostgresJson } from './readers/postgres-json';

/** Reads a plan as a server returns it. */
export function readPlan(text: string): Plan {
  const { root, ...rest } = detect(text.trim());
  return { ...rest, root: toNodes(root), findings: [] };
}

function detect(text: string): Reading {
  if (text.startsWith('->')) return readMysqlTree(text.split('\n'));
  const [document] = objectsIn(parsePlanJson(text));
  if (document && 'Plan' in document) return readPostgresJson(document);
  if (document && 'query_block' in document) return readMysqlBlocks(document);
  throw new AssayError('input', 'The server returned a plan in a format that we do not read.');
}
