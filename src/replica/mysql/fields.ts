import type { Fields, MysqlFacts } from '../model';

/**
 * Both vocabularies and MariaDB's, under one set of names, and without the password that a source
 * with --show-replica-auth-info lists for each replica.
 */
export function normalize(row: Fields): Fields {
  const rename = (name: string): string =>
    name
      .toLowerCase()
      .replaceAll('master', 'source')
      .replaceAll('slave', 'replica')
      .replace('connection_name', 'channel_name');
  const fields = Object.entries(row).map(([name, value]) => [rename(name), value] as const);
  return Object.fromEntries(fields.filter(([name]) => name !== 'password'));
}

/** As far as a row of replica status shows it. */
export function vocabularyOf(row: Fields): MysqlFacts['vocabulary'] {
  if ('using_gtid' in row || 'connection_name' in row) return 'mariadb';
  return 'replica_io_running' in row ? 'replica' : 'slave';
}

export function channelName(channel: Fields): string {
  return channel.channel_name ?? '';
}
