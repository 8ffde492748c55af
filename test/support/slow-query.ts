import type { Protocol } from '../../src/db/target';
import { run } from './databases';

/** Billions of joined rows: it ends only when it is stopped. */
export const ENDLESS_PAGE = `SELECT p.id FROM posts p
WHERE (SELECT COUNT(*) FROM tags t WHERE t.post_id + p.id > p.score) > -1
ORDER BY p.id LIMIT 5 OFFSET 90000`;

const RUNNING: Record<Protocol, string> = {
  mysql:
    "SELECT INFO FROM information_schema.PROCESSLIST WHERE DB = DATABASE() AND COMMAND = 'Query'",
  postgres:
    "SELECT query FROM pg_stat_activity WHERE datname = current_database() AND state = 'active'",
};

/** Whether the server is working on a deep page of that query. */
export async function isEndlessPageRunning(protocol: Protocol, url: string): Promise<boolean> {
  return (await run(url, RUNNING[protocol])).some(([sql]) =>
    /SELECT p\.id.*OFFSET 90000/s.test(sql ?? ''),
  );
}
