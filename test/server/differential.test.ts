import { expect, inject, test } from 'vitest';
import { PROTOCOLS } from '../support/databases';
import { runDifferential } from '../support/differential';

// The long form is `npm run bench -- differential`.
test.each(PROTOCOLS)('generated queries on %s get no wrong row', async (protocol) => {
  const outcome = await runDifferential(inject('urls')[protocol], 1, 1000);
  expect(outcome.failures).toEqual([]);
  expect(outcome.keysets / outcome.pages).toBeGreaterThan(0.3);
  expect(outcome.simplerCounts / outcome.counts).toBeGreaterThan(0.3);
});
