import { execFileSync } from 'node:child_process';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { Refusal } from '../../src/errors';
import { planSchedule, planUnschedule } from '../../src/matview';
import { DEPOSITS, Lab, shop, TOTALS } from '../support/matview-lab';
import { chosenRelease } from '../support/releases';
import { startServer, type TestServer } from '../support/servers';
import { requirePackages, requireProgram } from '../support/system-packages';

const VIEW = { name: 'deposits' };

async function schedule(lab: Lab, minutes: number, kind: string): Promise<void> {
  const planned = await planSchedule(lab.database, VIEW, minutes, {});
  expect(planned.kind).toBe(kind);
  if ('change' in planned) await lab.apply(planned.change);
  expect((await lab.summary('deposits')).schedule).toContain(`${minutes} minutes`);
}

describe('MariaDB with a binary log, the event scheduler, and primary keys required', () => {
  let server: TestServer;
  beforeAll(async () => {
    const settings = ['log-bin=binlog', 'server-id=1', 'event-scheduler=ON'];
    // As on many hosted servers. MySQL 5.7 has no such setting.
    const release = chosenRelease('mysql');
    if (!release) settings.push('innodb-force-primary-key=ON');
    else if (release !== 'mysql-5.7') settings.push('sql-require-primary-key=ON');
    server = await startServer('mysql', { settings });
  });
  afterAll(() => server?.stop());

  test('without SUPER, triggers are refused and a full refresh is offered', async () => {
    const lab = await Lab.open('mysql', shop, server.url);
    const before = await lab.objects();
    const { url } = await lab.account((account) => `GRANT ALL ON ${lab.name}.* TO ${account}`);
    const by = await lab.connect(url);
    const refusal = await lab.plan('deposits', DEPOSITS, { by }).catch((error: unknown) => error);
    expect(refusal).toBeInstanceOf(Refusal);
    expect((refusal as Refusal).message).toMatch(/log_bin_trust_function_creators/);
    expect((refusal as Refusal).message).toMatch(/full/i);
    expect(await lab.objects()).toEqual(before);

    await lab.create('whole', DEPOSITS, { by, mode: 'full' });
    await lab.sql('SET GLOBAL log_bin_trust_function_creators = ON');
    await lab.create('deposits', TOTALS, { by });
    await lab.sql('DELETE FROM trades WHERE id = 1');
    expect(await lab.refresh('whole', by)).toMatchObject({ mode: 'full' });
    expect(await lab.refresh('deposits', by)).toMatchObject({ mode: 'incremental' });
    await lab.expectEqual('whole');
    await lab.expectColumns('whole');
    expect(await lab.summary('whole')).toMatchObject({
      columns: ['id', 'name', 'amount'],
      indexes: [],
    });
    await lab.expectEqual('deposits');
  });

  test('an event refreshes the view, survives an edit, and goes with the view', async () => {
    const lab = await Lab.open('mysql', shop, server.url);
    const before = await lab.objects();
    const events = async () => (await lab.objects()).filter((each) => each.startsWith('event '));
    await lab.create('deposits', DEPOSITS);
    await schedule(lab, 10, 'event');
    await lab.apply(planUnschedule(lab.database, VIEW, {}));
    expect(await events()).toEqual([]);
    await schedule(lab, 10, 'event');
    await schedule(lab, 5, 'event');
    await lab.redefine('deposits', DEPOSITS.replace('t.amount', 't.amount, t.kind'));
    expect(await events()).toHaveLength(1);

    await lab.sql('DELETE FROM trades WHERE id = 1');
    await lab.sql('SET GLOBAL sql_safe_updates = ON');
    await lab.sql(`ALTER ${(await events())[0]} ON SCHEDULE EVERY 1 SECOND`);
    await expect.poll(() => lab.rows('SELECT id FROM deposits WHERE id = 1')).toEqual([]);
    await lab.expectEqual('deposits');
    await lab.drop('deposits');
    expect(await lab.objects()).toEqual(before);
  });
});

test('a pg_cron job refreshes the view, survives an edit, and goes with the view', async () => {
  const initdb = requireProgram('initdb', 'postgresql');
  const [major] = /\d+/.exec(execFileSync(initdb, ['--version'], { encoding: 'utf8' }))!;
  requirePackages(`postgresql-${major}-cron`);
  const server = await startServer('postgres', {
    settings: ['shared_preload_libraries=pg_cron', 'cron.use_background_workers=on'],
    // The extension is built for Debian's server.
    release: undefined,
  });
  // These run last to first, so the lab closes before its server stops.
  onTestFinished(server.stop);
  const lab = await Lab.inPlace('postgres', server.url);
  await lab.sql('CREATE EXTENSION pg_cron');
  const jobs = () => lab.sql('SELECT schedule, command FROM cron.job');

  await lab.create('deposits', DEPOSITS);
  await schedule(lab, 10, 'pg_cron');
  await lab.apply(planUnschedule(lab.database, VIEW, {}));
  expect(await jobs()).toEqual([]);
  await schedule(lab, 10, 'pg_cron');
  await schedule(lab, 5, 'pg_cron');
  for (const mode of ['incremental', 'full'] as const) {
    await lab.redefine('deposits', DEPOSITS.replace('t.amount', 't.amount, t.kind'), mode);
    expect(await jobs()).toEqual([['*/5 * * * *', expect.any(String)]]);
    await lab.sql('UPDATE trades SET amount = amount + 1 WHERE id = 1');
    await lab.sql((await jobs())[0]![1]!);
    await lab.expectEqual('deposits');
  }
  await lab.drop('deposits');
  expect(await jobs()).toEqual([]);
});

test('PostgreSQL without pg_cron gets a crontab line, with no password in it', async () => {
  const lab = await Lab.open('postgres');
  await lab.create('deposits', DEPOSITS);
  const { kind, crontab } = await planSchedule(lab.database, VIEW, 15, {});
  expect(kind).toBe('crontab');
  expect(crontab).toMatch(/^\*\/15 \* \* \* \* .*deposits/m);
  expect(crontab).not.toContain(new URL(lab.url).password);
});
