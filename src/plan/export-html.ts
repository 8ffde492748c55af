import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Plan } from './model';

/** The viewer and one plan in a single page, which its own policy keeps from reaching any network. */
export async function planAsHtml(title: string, plan: Plan, distFolder: string): Promise<string> {
  const read = (name: string): Promise<string> =>
    readFile(join(distFolder, 'webview', name), 'utf8');
  const [script, ...styles] = await Promise.all([
    read('main.js'),
    read('standalone.css'),
    read('main.css'),
  ]);
  const style = styles.join('');
  const hash = (text: string): string =>
    `'sha256-${createHash('sha256').update(text).digest('base64')}'`;
  // With every < escaped, no name or filter can end the element that holds it.
  const data = JSON.stringify({ kind: 'plan', title, plan }).replaceAll('<', '\\u003c');
  return `<!doctype html><html lang="en"><head><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; font-src data:; style-src ${hash(style)}; script-src ${hash(script)}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Query plan</title><style>${style}</style></head>
<body><script type="application/json" id="view">${data}</script><script>${script}</script></body></html>
`;
}
