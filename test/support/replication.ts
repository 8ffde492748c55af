import { expect, vi } from 'vitest';
import { parseUrl } from '../../src/db/target';
import { judge } from '../../src/replica/judge';
import { DEFAULT_THRESHOLDS, type Thresholds } from '../../src/replica/model';
import { takeReadings } from '../../src/replica/take-readings';
import { faultsOf } from '../../src/replica/wording';
import { run } from './databases';
import { chosenRelease, type Release } from './releases';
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

/** The statements that act on a channel, in the words of a release or else of MariaDB. */
export function channelOn(name: string, release = chosenRelease('mysql')) {
  const isRecent = release !== undefined && release !== 'mysql-5.7';
  const [before, after] = release ? ['', ` FOR CHANNEL '${name}'`] : [` '${name}'`, ''];
  const on = (verb: string, rest = '') =>
    `${verb} ${isRecent ? 'REPLICA' : 'SLAVE'}${before} ${rest}${after}`;
  const change = (options: string) =>
    isRecent
      ? `CHANGE REPLICATION SOURCE TO ${options.replaceAll('MASTER_', 'SOURCE_')}${after}`
      : `CHANGE MASTER${before} TO ${options}${after}`;
  return {
    start: on('START'),
    stop: (thread?: string) => on('STOP', thread),
    status: on('SHOW', 'STATUS'),
    hosts: isRecent ? 'SHOW REPLICAS' : 'SHOW SLAVE HOSTS',
    reset: on('RESET', 'ALL'),
    change,
    restartWith: (statement: string) => `${on('STOP')}; ${statement}; ${on('START')}`,
  };
}

export function startLogging(release: Release | undefined, settings: string[]) {
  const gtids = release ? ['gtid-mode=ON', 'enforce-gtid-consistency=ON'] : [];
  // Named channels need these on 5.7, and 8.4 no longer knows them.
  const tables =
    release === 'mysql-5.7'
      ? ['master-info-repository=TABLE', 'relay-log-info-repository=TABLE']
      : [];
  const common = ['log-bin=binlog', 'binlog-format=ROW', 'innodb-buffer-pool-size=32M'];
  return startServer('mysql', { release, settings: [...common, ...gtids, ...tables, ...settings] });
}

export function startMysqlSource(release = chosenRelease('mysql')) {
  return startLogging(release, ['server-id=1', 'max-allowed-packet=16M', 'show-slave-auth-info']);
}

/** `channel` is empty for the default one. */
export async function startMysqlReplica(
  sourcePort: string | number,
  serverId: number,
  channel: string,
  release = chosenRelease('mysql'),
) {
  const settings = [`server-id=${serverId}`, 'read-only=ON', `report-password=${PASSWORD}`];
  const replica = await startLogging(release, settings);
  const { change, start } = channelOn(channel, release);
  const source = `MASTER_HOST='127.0.0.1', MASTER_PORT=${sourcePort}, MASTER_CONNECT_RETRY=1, MASTER_USER='admin', MASTER_PASSWORD='${PASSWORD}'`;
  // MySQL 8 takes a first login only over TLS, which 5.7 does not set up by itself.
  const tls = Number(release !== 'mysql-5.7');
  const own = release ? `MASTER_AUTO_POSITION=1, MASTER_SSL=${tls}` : 'MASTER_USE_GTID=no';
  await run(replica.url, [change(`${source}, ${own}`), start]);
  return replica;
}

export function asUser(url: string, username: string): string {
  return Object.assign(new URL(url), { username }).href;
}
