import { chmodSync, cpSync } from 'node:fs';
import { build } from 'esbuild';

/** @type {import('esbuild').BuildOptions} */
const forNode = {
  bundle: true,
  platform: 'node',
  target: 'node20',
  logLevel: 'warning',
  sourcemap: true,
};

/** @type {import('esbuild').Plugin} Keeps the drivers in files of their own, loaded on first use. */
const separateDrivers = {
  name: 'separate-drivers',
  setup(builder) {
    builder.onResolve({ filter: /^(pg|mysql2)$/ }, ({ path }) => ({
      path: `./drivers/${path}.js`,
      external: true,
    }));
  },
};

await Promise.all([
  build({
    ...forNode,
    entryPoints: { 'drivers/pg': 'pg', 'drivers/mysql2': 'mysql2' },
    external: ['pg-native', 'cloudflare:sockets'],
    // The packages' ES entry points wrap their CommonJS ones in another layer of `default`.
    conditions: ['require'],
    outdir: 'dist',
    minify: true,
    sourcemap: false,
  }),
  build({
    ...forNode,
    entryPoints: { cli: 'src/cli/main.ts' },
    banner: { js: '#!/usr/bin/env node' },
    plugins: [separateDrivers],
    outdir: 'dist',
  }),
  build({
    ...forNode,
    entryPoints: { extension: 'src/vscode/extension.ts' },
    external: ['vscode'],
    // Less to parse at activation.
    minify: true,
    plugins: [separateDrivers],
    outdir: 'dist',
  }),
  build({
    entryPoints: ['webview/main.tsx', 'webview/standalone.css'],
    bundle: true,
    minify: true,
    target: 'chrome123',
    loader: { '.ttf': 'dataurl' },
    logLevel: 'warning',
    outdir: 'dist/webview',
  }),
  build({
    ...forNode,
    entryPoints: ['src/demo/server-process.ts'],
    format: 'esm',
    outfile: 'dist/demo/server.mjs',
    logOverride: { 'direct-eval': 'silent' },
    sourcemap: false,
  }),
]);

for (const file of ['pglite.wasm', 'pglite.data', 'initdb.wasm']) {
  cpSync(`node_modules/@electric-sql/pglite/dist/${file}`, `dist/demo/${file}`);
}
chmodSync('dist/cli.js', 0o755);
