import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { parseUrl } from '../src/db/target';
import { median } from '../src/pagination/statistics';
import { DEFAULT_THRESHOLDS } from '../src/replica/model';
import { Monitor } from '../src/replica/monitor';
import { takeReadings, type Watched } from '../src/replica/take-readings';
import { formatMs } from '../src/text/format';
import { startRelay } from '../test/support/relay';
import { startServer } from '../test/support/servers';
import { atMost, type Figure } from './harness';

const ROUND_TRIP_MS = 100;

function watched(urls: readonly string[]): Watched[] {
  return urls.map((url, index) => ({
    id: String(index),
    name: String(index),
    target: () => Promise.resolve(parseUrl(url)),
  }));
}

async function timeToPoll(urls: readonly string[]): Promise<number> {
  const times: number[] = [];
  while (times.length < 5) {
    const started = performance.now();
    const readings = await takeReadings(watched(urls), DEFAULT_THRESHOLDS);
    if (readings.some(({ failure }) => failure)) throw new Error('A server could not be read.');
    times.push(performance.now() - started);
  }
  return median(times);
}

/** Resolves with the time from the first judgment to the last. `onPoll` is told their number so far. */
function runMonitor(
  urls: readonly string[],
  polls: number,
  intervalMs: number,
  onPoll?: (count: number) => void,
): Promise<number> {
  return new Promise((resolve) => {
    let started: number | undefined;
    let count = 0;
    const monitor = new Monitor(
      () => ({ intervalMs, timeoutMs: 60_000, thresholds: DEFAULT_THRESHOLDS }),
      () => {
        started ??= performance.now();
        count++;
        onPoll?.(count);
        if (count < polls) return;
        monitor.watch([]);
        resolve(performance.now() - started);
      },
    );
    monitor.watch(watched(urls));
  });
}

function heapMegabytes(): number {
  setFlagsFromString('--expose-gc');
  (runInNewContext('gc') as () => void)();
  return process.memoryUsage().heapUsed / 2 ** 20;
}

export async function* replicas(): AsyncIterable<Figure> {
  const [mariadb, postgres] = [await startServer('mysql'), await startServer('postgres')];
  const relays = [
    await startRelay(mariadb.url, ROUND_TRIP_MS),
    await startRelay(postgres.url, ROUND_TRIP_MS),
  ];
  const hung = await startRelay(postgres.url);
  hung.freeze();
  try {
    const distant = relays.map(({ url }) => url);
    const slowest = Math.max(
      await timeToPoll(distant.slice(0, 1)),
      await timeToPoll(distant.slice(1)),
    );
    const all = await timeToPoll(Array.from({ length: 25 }, () => distant).flat());
    yield {
      name: 'the slowest connection alone, and 50 at once',
      value: `${formatMs(slowest)}, ${formatMs(all)}`,
    };
    yield atMost('50 connections against the slowest', all / slowest, 1.5);

    const local = [mariadb.url, postgres.url];
    const [alone, beside] = [
      await runMonitor(local, 100, 50),
      await runMonitor([hung.url, ...local], 100, 50),
    ];
    yield atMost('100 polls beside a server that hangs, against without it', beside / alone, 1.25);

    const heap = new Map<number, number>();
    await runMonitor(
      [...local, ...local],
      10_000,
      1,
      (count) => count % 2000 === 0 && heap.set(count, heapMegabytes()),
    );
    yield {
      name: 'heap in MB at every 2,000th poll',
      value: [...heap.values()].map((size) => size.toFixed(1)).join(', '),
    };
    yield atMost(
      'heap after 10,000 polls, against after 2,000',
      Number(heap.get(10_000)) / Number(heap.get(2000)),
      1.1,
    );
  } finally {
    for (const relay of [...relays, hung]) relay.close();
    await Promise.all([mariadb.stop(), postgres.stop()]);
  }
}
