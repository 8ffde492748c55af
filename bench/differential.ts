import { formatCount, formatPercent } from '../src/text/format';
import { PROTOCOLS } from '../test/support/databases';
import { runDifferential } from '../test/support/differential';
import { startServer } from '../test/support/servers';
import { atMost, SERVER_NAMES, type Figure } from './harness';

const QUERIES_ON_EACH_ENGINE = 50_000;

/** The long form of the differential test, on other seeds than the short one's. */
export async function* differential(): AsyncIterable<Figure> {
  const runs = PROTOCOLS.map(async (protocol): Promise<Figure[]> => {
    const server = await startServer(protocol);
    const outcome = await runDifferential(server.url, 1000, QUERIES_ON_EACH_ENGINE).finally(() =>
      server.stop(),
    );
    const { pages, counts, deferredJoins, keysets, simplerCounts, failures } = outcome;
    for (const failure of failures) console.error(failure);
    const name = SERVER_NAMES[protocol];
    return [
      {
        name: `${name}: of ${formatCount(pages)} pages`,
        value: `${formatPercent(deferredJoins / pages)} deferred join, ${formatPercent(keysets / pages)} keyset`,
      },
      {
        name: `${name}: of ${formatCount(counts)} counts`,
        value: `${formatPercent(simplerCounts / counts)} rewritten`,
      },
      atMost(`${name}: wrong or rejected rewrites`, failures.length, 0, 'queries'),
    ];
  });
  yield* (await Promise.all(runs)).flat();
}
