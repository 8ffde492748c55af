import { optimize } from '../pagination/optimize';
import type { Report } from '../pagination/report';
import { log } from './feedback';
import type { Pointer } from './query-source';
import type { Services } from './services';
import { settings } from './settings';

export function optimizePagination(
  { jobs, panels }: Services,
  pointer: Pointer,
): Promise<Report | undefined> {
  return jobs.run('Optimizing', pointer, async ({ source, connection, database, ...options }) => {
    const report = await optimize(database, source.sql, { ...settings(), ...options });
    log().info(`${connection.name}: ${report.reason}`);
    // A selection may take in white space and a semicolon, which a rewrite leaves where they are.
    const start = source.start + source.sql.indexOf(report.original.sql);
    const origin = {
      uri: source.document.uri.toString(),
      digest: source.digest,
      start,
      end: start + report.original.sql.length,
    };
    panels.open({
      kind: 'report',
      connection: { id: connection.id, name: connection.name },
      report,
      origin,
    });
    return report;
  });
}
