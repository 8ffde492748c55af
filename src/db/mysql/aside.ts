import type { Aside } from '../inquire';
import type { Target } from '../target';
import { connect, socketOf } from './connect';

export const SERVER_MARK = "CONCAT_WS(':', @@hostname, @@port, @@server_id)";

export async function openAside(target: Target): Promise<Aside> {
  const connection = await connect(target);
  return {
    socket: socketOf(connection),
    async ask(id) {
      const [rows] = await connection.promise().query(`SELECT ${SERVER_MARK}, COUNT(*)
        FROM information_schema.PROCESSLIST WHERE ID = ${id} AND COMMAND <> 'Sleep' LIMIT 1`);
      return (rows as unknown as Buffer[][])[0]?.map(String) ?? [];
    },
    close: () => connection.promise().end(),
  };
}
