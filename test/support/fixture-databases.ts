import { readFileSync } from 'node:fs';
import type { Protocol } from '../../src/db/target';
import { createDatabase, PROTOCOLS } from './databases';
import { startServer } from './servers';

const GIVEN = { mysql: 'SQLASSAY_TEST_MYSQL_URL', postgres: 'SQLASSAY_TEST_POSTGRES_URL' };

/** A database with the fixtures' schema on each engine: on the servers given, or on new ones. */
export async function prepareFixtures() {
  const cleanUps: (() => Promise<unknown>)[] = [];
  const prepare = async (protocol: Protocol) => {
    const given = process.env[GIVEN[protocol]];
    const server = given ? undefined : await startServer(protocol);
    if (server) cleanUps.push(server.stop);
    const schema = readFileSync(`test/fixtures/schema.${protocol}.sql`, 'utf8');
    const database = await createDatabase(given ?? server!.url, schema);
    if (given) cleanUps.push(database.drop);
    return [protocol, database.url];
  };
  const urls: Record<Protocol, string> = Object.fromEntries(
    await Promise.all(PROTOCOLS.map(prepare)),
  );
  return { urls, cleanUp: async () => void (await Promise.all(cleanUps.map((each) => each()))) };
}
