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

/**
 * Each module that imports `vscode` would otherwise copy its hundreds of exports at activation.
 * @type {import('esbuild').Plugin}
 */
const importVscodeOnce = {
  name: 'import-vscode-once',
  setup(builder) {
    builder.onResolve({ filter: /^vscode$/ }, ({ namespace }) =>
      namespace === 'shared' ? { external: true } : { path: 'vscode', namespace: 'shared' },
    );
    builder.onLoad({ filter: /^vscode$/, namespace: 'shared' }, () => ({
      contents: "export * from 'vscode';",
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
    // Less to parse at activation.
    minify: true,
    plugins: [separateDrivers, importVscodeOnce],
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
