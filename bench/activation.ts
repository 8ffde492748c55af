import { median } from '../src/pagination/statistics';
import { startCodeServer } from '../test/support/code-server';
import { Workbench } from '../test/support/workbench';
import { atMost, type Figure } from './harness';

/** Loading plus activate(), as VS Code itself reports them under Show Running Extensions. */
export async function* activation(): AsyncIterable<Figure> {
  const server = await startCodeServer({ 'query.sql': 'SELECT 1 LIMIT 1' });
  try {
    const times: number[] = [];
    while (times.length < 5) {
      const code = await Workbench.open(server);
      // Let the editor finish its own start, which would otherwise share the processor.
      await code.page.waitForTimeout(5000);
      await code.openFile('query.sql');
      await code.statusItem('No connection').waitFor();
      await code.command('Developer: Show Running Extensions');
      const row = code.page
        .locator('.runtime-extensions-editor .extension')
        .filter({ hasText: 'SQL Assay' });
      times.push(Number(/Activation: (\d+)ms/.exec(await row.innerText())?.[1]));
      await code.page.close();
    }
    yield atMost(`Activation, median of ${times.join(', ')}`, median(times), 50, 'ms');
  } finally {
    await server.stop();
  }
}
