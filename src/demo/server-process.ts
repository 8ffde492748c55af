import { isMainThread, parentPort, Worker } from 'node:worker_threads';
import { PGlite } from '@electric-sql/pglite';
import { PGLiteSocketServer } from '@electric-sql/pglite-socket';
import { DEMO_SCHEMA } from './content';

// A query blocks the thread that PGlite is on. The main thread stays free to see its parent go.
if (isMainThread) {
  process.on('disconnect', () => process.kill(process.pid, 'SIGKILL'));
  // Ctrl+C reaches the whole process group, and the parent decides what it means.
  process.on('SIGINT', () => undefined);
  new Worker(new URL(import.meta.url)).on('message', (port: number) => process.send?.(port));
} else {
  const db = await PGlite.create();
  await db.exec(DEMO_SCHEMA);
  // Until a vacuum has marked the pages visible, an index-only scan still reads every row.
  await db.exec('VACUUM ANALYZE');
  const server = new PGLiteSocketServer({ db, host: '127.0.0.1', port: 0, maxConnections: 16 });
  await server.start();
  parentPort?.postMessage(Number(server.getServerConn().split(':').at(-1)));
}
