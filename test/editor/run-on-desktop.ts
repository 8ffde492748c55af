// Downloads desktop VS Code and runs the extension-host suite in it.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { runTests } from '@vscode/test-electron';
import { prepareFixtures } from '../support/fixture-databases';
import { buildHostSuite } from './build-host-suite';

async function main(): Promise<void> {
  const fixtures = await prepareFixtures();
  const workspace = mkdtempSync(join(tmpdir(), 'sqlassay-editor-'));
  try {
    writeFileSync(join(workspace, 'urls.json'), JSON.stringify(Object.values(fixtures.urls)));
    await runTests({
      extensionDevelopmentPath: resolve('.'),
      extensionTestsPath: await buildHostSuite(),
      launchArgs: [workspace, '--disable-extensions'],
    });
  } finally {
    await fixtures.cleanUp();
    rmSync(workspace, { recursive: true });
  }
}

void main();
