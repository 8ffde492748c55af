import { resolve } from 'node:path';
import { build } from 'esbuild';

/** The suite has to lie inside the extension's folder to share its `vscode` object. */
export async function buildHostSuite(): Promise<string> {
  const outfile = resolve('.vscode-test/host-suite.js');
  await build({
    entryPoints: ['test/editor/host-suite.ts'],
    outfile,
    bundle: true,
    platform: 'node',
    external: ['vscode'],
  });
  return outfile;
}
