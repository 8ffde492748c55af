import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { median } from '../src/pagination/statistics';
import { planAsHtml } from '../src/plan/export-html';
import { readPlan } from '../src/plan/read-plan';
import { formatMs } from '../src/text/format';
import { launchChromium } from '../test/support/code-server';
import { atMost, type Figure } from './harness';

/** A partitioned join: an Append over branches of five steps, one of them an InitPlan. */
const FORMATS: Record<string, (nodes: number) => string> = {
  text(nodes) {
    const figures = (ms: number): string =>
      `(cost=0.00..${ms}.00 rows=100 width=8) (actual time=0.010..${ms}.000 rows=100 loops=1)`;
    const branch = (n: number): string => `  ->  Hash Join  ${figures(9)}
        Hash Cond: (a${n}.id = b${n}.id)
        InitPlan ${n} (returns $${n})
          ->  Result  ${figures(1)}
        ->  Seq Scan on a${n}  ${figures(5)}
              Filter: (kind = $${n})
              Rows Removed by Filter: 90000
              Buffers: shared hit=12 read=3
        ->  Hash  ${figures(3)}
              ->  Index Scan using i${n} on b${n}  ${figures(2)}`;
    return [
      `Append  ${figures(2 * nodes)}`,
      ...Array.from({ length: nodes / 5 }, (_, n) => branch(n)),
    ].join('\n');
  },
  JSON(nodes) {
    const step = (type: string, ms: number, more: object = {}): object => ({
      'Node Type': type,
      'Total Cost': ms,
      'Plan Rows': 100,
      'Actual Total Time': ms,
      'Actual Rows': 100,
      'Actual Loops': 1,
      ...more,
    });
    const branch = (n: number): object =>
      step('Hash Join', 9, {
        Plans: [
          step('Result', 1, { 'Subplan Name': `InitPlan ${n} (returns $${n})` }),
          step('Seq Scan', 5, {
            'Relation Name': `a${n}`,
            Filter: `(kind = $${n})`,
            'Rows Removed by Filter': 90000,
          }),
          step('Hash', 3, { Plans: [step('Index Scan', 2, { 'Relation Name': `b${n}` })] }),
        ],
      });
    return JSON.stringify(
      [
        {
          Plan: step('Append', 2 * nodes, {
            Plans: Array.from({ length: nodes / 5 }, (_, n) => branch(n)),
          }),
        },
      ],
      undefined,
      2,
    );
  },
};

function timeToRead(text: string): number {
  return median(
    Array.from({ length: 5 }, () => {
      const started = performance.now();
      readPlan({ text });
      return performance.now() - started;
    }),
  );
}

/** From opening the page, which includes loading the viewer's code, to the frame that shows the diagram. */
async function timeToDraw(text: string): Promise<number> {
  const folder = mkdtempSync(join(tmpdir(), 'sqlassay-bench-'));
  const browser = await launchChromium();
  try {
    writeFileSync(join(folder, 'plan.html'), await planAsHtml('Plan', readPlan({ text }), 'dist'));
    const times: number[] = [];
    while (times.length < 5) {
      const page = await browser.newPage();
      await page.goto(`file://${folder}/plan.html`);
      await page.locator('.card').first().waitFor();
      times.push(
        await page.evaluate<number>(
          'new Promise((done) => requestAnimationFrame(() => done(performance.now())))',
        ),
      );
      await page.close();
    }
    return median(times);
  } finally {
    await browser.close();
    rmSync(folder, { recursive: true });
  }
}

export async function* plans(): AsyncIterable<Figure> {
  for (const [name, make] of Object.entries(FORMATS)) {
    const [small, large, draw] = [
      timeToRead(make(5000)),
      timeToRead(make(50_000)),
      await timeToDraw(make(5000)),
    ];
    yield {
      name: `${name}: read 5,000 steps, read 50,000, draw 5,000`,
      value: [small, large, draw].map(formatMs).join(', '),
    };
    yield atMost(`${name}: read and draw 5,000 steps`, small + draw, 1000, 'ms');
    yield atMost(`${name}: reading ten times the steps`, large / small, 12);
  }
}
