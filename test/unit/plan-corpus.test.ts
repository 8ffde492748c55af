import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { flatten } from '../../src/plan/model';
import { readPlan } from '../../src/plan/read-plan';
import { decodeText } from '../../src/text/decode';
import { expectTimesToAddUp, outlineOf } from '../support/plan-checks';

// Real plans from public repositories, which are kept outside this one.
const CORPUS = process.env.SQLASSAY_TEST_PLANS ?? '../shared/plans';
const isPresent = existsSync(CORPUS);
if (!isPresent) console.warn(`Skipping the corpus of real plans: ${CORPUS} is absent.`);

/** Counted from the text alone, with no help from the readers. */
function countsIn(text: string): { steps: number } | { tables: number } {
  const count = (pattern: RegExp) => text.match(pattern)?.length ?? 0;
  if (text.includes('Node Type')) return { steps: count(/Node Type/g) };
  if (text.includes('query_block')) return { tables: count(/"table": \{/g) };
  if (text.includes('"operation"')) return { steps: count(/"operation":/g) };
  if (text.includes('select_type')) {
    return { tables: count(/^(\| *)?(\d+|NULL)( *\| |\t)[A-Z ]+(\| |\t)(?!NULL)|^ +table: /gm) };
  }
  const arrows = count(/^[\s|│║"']*(EXPLAIN: )?->\s/gm);
  return { steps: /-> [A-Z]/.test(text) || /^\s*->/.test(text) ? arrows : arrows + 1 };
}

describe.skipIf(!isPresent).each(['postgres', 'mysql', 'mariadb'])('real %s plans', (engine) => {
  test.each(isPresent ? readdirSync(`${CORPUS}/${engine}`) : [])('%s', (name) => {
    const text = readFileSync(`${CORPUS}/${engine}/${name}`, 'utf8');
    const plan = readPlan({ text });
    const nodes = flatten(plan.root);
    const counts = countsIn(text);
    expect(plan.engine).toBe(engine);
    if ('steps' in counts) expect(nodes).toHaveLength(counts.steps);
    else expect(nodes.filter(({ relation }) => relation)).toHaveLength(counts.tables);
    expect(plan.root.totalMs !== undefined).toBe(
      /actual time|Actual Total Time|r_total_time|actual_last_row/.test(text),
    );
    expectTimesToAddUp(plan);

    const windows = Buffer.from(`\ufeff${text.replace(/\r?\n/g, '\r\n')}`, 'utf16le');
    expect(readPlan({ text: decodeText(windows) })).toEqual(plan);
    expect(
      outlineOf(
        readPlan({ text: `Here is my plan:\n\n\`\`\`\n${text}\n\`\`\`\nAny idea (please)?` }),
      ),
    ).toEqual(outlineOf(plan));
  });
});
