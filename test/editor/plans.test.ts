import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, inject, test } from 'vitest';
import { useEditor } from '../support/use-editor';

const MARKUP = '<img src=x onerror=alert(1)></script>';
const PASTED = `Hash Join  (cost=1.50..900.25 rows=12 width=8) (actual time=0.500..90.000 rows=10 loops=1)
  ->  Seq Scan on "${MARKUP}"  (cost=0.00..30.00 rows=900 width=8) (actual time=0.010..70.000 rows=900 loops=1)
        Filter: (note = '${MARKUP}'::text)
        Rows Removed by Filter: 99100
  ->  Hash  (cost=1.20..1.20 rows=20 width=4) (actual time=15.000..15.000 rows=20 loops=1)
        ->  Seq Scan on customers  (cost=0.00..1.20 rows=20 width=4) (actual time=0.010..14.000 rows=20 loops=1)`;

const editor = useEditor({
  'pasted.txt': Buffer.from(`\ufeff${PASTED.replaceAll('\n', '\r\n')}`, 'utf16le'),
  'report.sql': `SELECT p.id, a.name, (SELECT COUNT(*) FROM tags t WHERE t.post_id = p.id) AS tags
FROM posts p JOIN authors a ON a.id = p.author_id
WHERE p.rating > 125
ORDER BY p.title, p.id LIMIT 20 OFFSET 9000`,
});

const view = () => editor.code.webview;
const selectedStep = () =>
  view().getByRole('complementary', { name: 'Selected step' }).getByRole('heading').innerText();
const tab = (name: string) => view().getByRole('tab', { name }).click();

async function saveBy(button: string, name: string): Promise<string> {
  await view().getByRole('button', { name: button }).click();
  await expect.poll(() => editor.code.input.inputValue()).toContain(name);
  await editor.code.input.press('Enter');
  const path = join(editor.server.workspace, name);
  await expect.poll(() => existsSync(path) && readFileSync(path).length > 0).toBe(true);
  return path;
}

test('a plan in a file opens with no connection, on its slowest step, with markup as text', async () => {
  const { code } = editor;
  await code.openFile('pasted.txt');
  await code.rightClick(code.line('Hash'), 'Show as Plan');
  expect(await selectedStep()).toBe(`Seq Scan on ${MARKUP}`);
  expect(await view().getByRole('region', { name: 'Findings' }).innerText()).toContain(
    'discards over 99%',
  );
  expect(await view().locator('img').count()).toBe(0);
});

test('the diagram stays whole when the window gets narrower', async () => {
  const { page } = editor.code;
  const size = page.viewportSize()!;
  const cardsInside = () =>
    view()
      .getByRole('tree', { name: 'Plan diagram' })
      .evaluate((tree) => {
        const frame = tree.getBoundingClientRect();
        const cards = [...tree.querySelectorAll('.card')].map((card) =>
          card.getBoundingClientRect(),
        );
        const inside = cards.filter(
          ({ left, right }) => left >= frame.left && right <= frame.right,
        );
        return frame.width < 450 && inside.length;
      });
  await page.setViewportSize({ ...size, width: 920 });
  await expect.poll(cardsInside).toBe(4);
  await page.setViewportSize(size);
});

test('the keyboard moves one selection through all three views', async () => {
  const { keyboard } = editor.code.page;
  await view().getByRole('tree', { name: 'Plan diagram' }).focus();
  await keyboard.press('ArrowRight');
  await expect.poll(selectedStep).toBe('Hash');
  await keyboard.press('Enter');
  await expect.poll(() => view().getByRole('treeitem').count()).toBe(3);

  await tab('Table');
  expect(await view().getByRole('row', { selected: true }).innerText()).toMatch(
    /^\s*Hash\s+1 ms\s+15 ms/,
  );
  await view().getByRole('button', { name: 'Self' }).click();
  await view().getByRole('treegrid').focus();
  await keyboard.press('Home');
  await keyboard.press('ArrowDown');
  await expect.poll(selectedStep).toBe('Seq Scan on customers');

  await tab('Flame graph');
  expect(await view().getByRole('treeitem', { selected: true }).innerText()).toContain('customers');
  await view().getByRole('button', { name: 'Slowest Step' }).click();
  await expect.poll(selectedStep).toContain('img');
});

test('search finds a step, and the choices are back after a reload', async () => {
  await view().getByRole('textbox').fill('CUSTOM');
  await editor.code.page.keyboard.press('Enter');
  await expect.poll(selectedStep).toBe('Seq Scan on customers');
  await view().getByRole('combobox').click();
  await view().getByRole('option', { name: 'Cost' }).click();
  await view().getByText('Width is cost').waitFor();
  await editor.code.page.waitForTimeout(500);
  await editor.code.reload();
  await view().getByText('Width is cost').waitFor();
  expect(await selectedStep()).toBe('Seq Scan on customers');
});

test('the exports stand alone, and a saved plan opens again', async () => {
  const page = await editor.server.browser.newPage();
  const requests: string[] = [];
  page.on('request', (request) => requests.push(request.url()));
  const [svg, html] = [await saveBy('SVG', 'plan.svg'), await saveBy('HTML', 'plan.html')];
  await page.goto(`file://${svg}`);
  expect(await page.locator('.card').count()).toBe(4);
  await page.goto(`file://${html}`);
  await page.getByRole('tab', { name: 'Table' }).click();
  expect(await page.getByRole('row', { selected: true }).innerText()).toContain(MARKUP);
  expect(requests.filter((url) => !url.startsWith('data:'))).toEqual([
    `file://${svg}`,
    `file://${html}`,
  ]);
  await page.close();

  await saveBy('Save', 'plan.sqlplan');
  await editor.code.closeEditors();
  await editor.code.command('File: Focus on Files Explorer');
  // This editor has no file watcher.
  await editor.code.page.getByRole('tree', { name: 'Files Explorer' }).hover();
  await editor.code.page.getByRole('button', { name: 'Refresh Explorer' }).click();
  await editor.code.rightClick(editor.code.treeRow('plan.sqlplan'), 'Open Plan from File');
  expect(await editor.code.verdict()).toBe('pasted.txt');
});

test('live plans from both engines are kept, compared, and lead to Optimize Pagination', async () => {
  const { code } = editor;
  for (const [name, url] of Object.entries(inject('urls'))) {
    await code.addConnection(url, name);
    await code.openFile('report.sql');
    await code.useConnection(name);
    await code.rightClick(code.line('rating'), 'Explain Analyze');
    await view().getByText('9,000 rows are read only for OFFSET').waitFor();
  }
  await code.closeEditors();
  await code.showSidebar();
  await code.treeRow(/^SELECT p.id/).click();
  for (const name of ['Diagram', 'Table', 'Flame graph']) {
    await tab(name);
    await code.screenshots(`plan-${name.split(' ')[0].toLowerCase()}`);
  }

  await view().getByRole('button', { name: 'Compare' }).click();
  await code.pick('MariaDB');
  await view().getByRole('cell', { name: 'changed' }).first().waitFor();
  await code.screenshots('plan-comparison');
  await code.command('View: Close Editor');

  await view().getByRole('button', { name: 'Optimize Pagination' }).click();
  await code.pick(/^postgres/);
  await code.page.getByRole('tab', { name: 'Pagination Report' }).waitFor();
  expect(await code.verdict()).toContain('verified');
  await view().getByRole('table', { name: 'Plans compared' }).waitFor();
});

test("the clipboard's text gets a message when it is no plan", async () => {
  await editor.code.closeEditors();
  await editor.code.page.evaluate(() => navigator.clipboard.writeText('hello'));
  await editor.code.command('SQL Assay: Open Plan from Clipboard');
  await editor.code.notification('Line 1: this is not a plan').waitFor();
});
