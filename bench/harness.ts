import type { Protocol } from '../src/db/target';
import { createDatabase, PROTOCOLS } from '../test/support/databases';
import { chosenRelease } from '../test/support/releases';
import { startServer } from '../test/support/servers';

export interface Figure {
  readonly name: string;
  readonly value: string;
  /** Absent for a figure that is only reported. */
  readonly target?: { readonly text: string; readonly met: boolean };
}

export type Benchmark = () => AsyncIterable<Figure> | Iterable<Figure>;

export const SERVER_NAMES: Record<Protocol, string> = {
  mysql: chosenRelease('mysql') ?? 'MariaDB',
  postgres: chosenRelease('postgres') ?? 'PostgreSQL',
};

export function atMost(name: string, value: number, limit: number, unit = 'times'): Figure {
  return {
    name,
    value: `${Number(value.toFixed(2))} ${unit}`,
    target: { text: `at most ${limit}`, met: value <= limit },
  };
}

export function atLeast(name: string, value: number, limit: number): Figure {
  return {
    name,
    value: `${value.toFixed(1)} times`,
    target: { text: `at least ${limit}`, met: value >= limit },
  };
}

/** Runs a benchmark on a new server of each engine, one at a time. */
export async function* onEachEngine(
  schemas: Record<Protocol, string>,
  benchmark: (url: string, protocol: Protocol) => AsyncIterable<Figure>,
  further: Partial<Record<Protocol, string[]>> = {},
): AsyncIterable<Figure> {
  for (const protocol of PROTOCOLS) {
    // Large enough to hold the data, so that the figures are not the disk's.
    const settings =
      protocol === 'mysql'
        ? ['innodb-buffer-pool-size=3G']
        : ['shared_buffers=3GB', 'max_wal_size=4GB'];
    const server = await startServer(protocol, {
      settings: [...settings, ...(further[protocol] ?? [])],
    });
    try {
      const { url } = await createDatabase(server.url, schemas[protocol]);
      const engine = SERVER_NAMES[protocol];
      for await (const figure of benchmark(url, protocol))
        yield { ...figure, name: `${engine}: ${figure.name}` };
    } finally {
      await server.stop();
    }
  }
}
