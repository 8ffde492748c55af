import { expect, vi } from 'vitest';
import { parseUrl } from '../../src/db/target';
import { judge } from '../../src/replica/judge';
import { DEFAULT_THRESHOLDS, type Thresholds } from '../../src/replica/model';
import { takeReadings } from '../../src/replica/take-readings';
import { faultsOf } from '../../src/replica/wording';
import { run } from './databases';
import { PASSWORD, startServer } from './servers';

export async function judgeLive(urls: string[], thresholds: Partial<Thresholds> = {}) {
  const limits = { ...DEFAULT_THRESHOLDS, ...thresholds };
  const servers = urls.map((url, index) => ({
    id: String(index),
    name: `server ${index}`,
    target: async () => parseUrl(url),
  }));
  return judge(await takeReadings(servers, limits), limits);
}

/** Waits until the last of these servers has this verdict, as "status: fault, fault", and returns it. */
export async function expectVerdict(
  urls: string[],
  expected: string | RegExp,
  thresholds?: Partial<Thresholds>,
) {
  let node = undefined as unknown as Awaited<ReturnType<typeof judgeLive>>['nodes'][number];
  const verdict = async () => {
    node = (await judgeLive(urls, thresholds)).nodes.at(-1)!;
    return node.status === 'ok'
      ? 'ok'
      : `${node.status}: ${faultsOf(node)
          .map(({ code }) => code)
          .join(', ')}`;
  };
  const pattern = typeof expected === 'string' ? new RegExp(`^${expected}$`) : expected;
  await vi.waitFor(async () => expect(await verdict()).toMatch(pattern), {
    timeout: 25_000,
    interval: 200,
  });
  return node;
}

export function startMariadbSource() {
  return startServer('mysql', {
    settings: ['server-id=1', 'log-bin=binlog', 'binlog-format=ROW', 'innodb-buffer-pool-size=32M'],
  });
}

/** `channel` is empty for the default one. */
export async function startMariadbReplica(
  sourcePort: string | number,
  serverId: number,
  channel: string,
) {
  const replica = await startServer('mysql', {
    settings: [
      `server-id=${serverId}`,
      'log-bin=binlog',
      'read-only=ON',
      'innodb-buffer-pool-size=32M',
    ],
  });
  await run(replica.url, [
    `CHANGE MASTER '${channel}' TO MASTER_HOST='127.0.0.1', MASTER_PORT=${sourcePort}, MASTER_USER='admin', MASTER_PASSWORD='${PASSWORD}', MASTER_CONNECT_RETRY=1, MASTER_USE_GTID=no`,
    `START SLAVE '${channel}'`,
  ]);
  return replica;
}

export function asUser(url: string, username: string): string {
  return Object.assign(new URL(url), { username }).href;
}
