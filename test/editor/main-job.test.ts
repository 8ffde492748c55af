import { beforeAll, describe, expect, inject, test } from 'vitest';
import { PROTOCOLS } from '../support/databases';
import { ENDLESS_PAGE, isEndlessPageRunning } from '../support/slow-query';
import { useEditor } from '../support/use-editor';
import type { Workbench } from '../support/workbench';

const urls = inject('urls');
const NAMES = { mysql: 'MariaDB shop', postgres: 'Postgres shop' };

const PAGE = `-- The category listing
SELECT * FROM posts
WHERE category_id = ?
ORDER BY created_at DESC
LIMIT 20 OFFSET 45000;
`;

const FILES = {
  'mysql-listing.sql': PAGE,
  'postgres-listing.sql': PAGE,
  'broken.sql': 'SELECT 1;\n\nSELECT id\nFROM postz ORDER BY id LIMIT 5 OFFSET 5;\n',
  'endless.sql': ENDLESS_PAGE,
  'markup.sql':
    "SELECT '<img src=x>' AS tag, COUNT(*) FROM posts GROUP BY title ORDER BY 2 LIMIT 5 OFFSET 5",
};

const editor = useEditor(FILES);
let code: Workbench;
beforeAll(() => void ({ code } = editor));

test('a newcomer goes from the empty sidebar to a verified speed-up in the demo', async () => {
  await code.showSidebar();
  await code.page.getByRole('button', { name: 'Try the Demo' }).click();
  await code.page.getByRole('button', { name: 'Optimize Pagination' }).first().click();
  expect(await code.verdict()).toMatch(
    /A verified deferred join returns the same rows [\d.]+ times faster/,
  );
  await code.command('View: Toggle Primary Side Bar Visibility');
  await code.screenshots('report');
  await code.webview.getByRole('img', { name: /Time against page depth/ }).scrollIntoViewIfNeeded();
  await code.screenshots('report-chart');
});

test('the form tests a connection, and names a wrong password without showing it', async () => {
  const { hostname, port, username, password, pathname } = new URL(urls.mysql);
  await code.command('SQL Assay: Add Connection');
  await code.pick('MySQL or MariaDB');
  const fields = {
    Name: NAMES.mysql,
    Host: hostname,
    Port: port,
    User: username,
    Password: 'not-the-password',
    Database: pathname.slice(1),
  };
  for (const [label, value] of Object.entries(fields)) {
    await code.pick(new RegExp(`^${label}`));
    await code.answer(label, value);
  }
  await code.pick('Test');
  expect(await code.option('refused the login').innerText()).not.toContain('not-the-password');
  await code.pick(/^Password/);
  await code.answer('Password', decodeURIComponent(password));
  await code.pick('Test');
  await code.option(/Connected to (MariaDB|MySQL)/).waitFor();
  await code.screenshots('connection-form');
  await code.pick('Save');
});

test('a pasted URL becomes a connection whose tree shows columns and indexes', async () => {
  await code.addConnection(urls.postgres, NAMES.postgres);
  await code.showSidebar();
  // A tree builds only the rows that it has room for.
  for (const view of ['Replicas', 'Plans'])
    await code.page.getByRole('button', { name: `${view} Section` }).click();
  for (const row of [NAMES.postgres, /^public/, /^events/]) await code.treeRow(row).click();
  expect(await code.treeRow(/^happened_at/).innerText()).toContain(
    'timestamp without time zone, not null',
  );
  expect(await code.treeRow(/^events_pkey/).innerText()).toContain('primary key (tenant_id, n)');
  await code.screenshots('connections');
});

describe.each(PROTOCOLS)('on %s', (protocol) => {
  const apply = () => code.webview.getByRole('button', { name: 'Apply' }).click();

  test('right-click, read the report, Apply, undo', async () => {
    await code.openFile(`${protocol}-listing.sql`);
    await code.statusItem('No connection').click();
    await code.pick(NAMES[protocol]);
    await code.rightClick(code.line('created_at'), 'Optimize Pagination');
    // The same query was given its value under the first engine.
    expect(await code.answer('Value for ?', '2')).toBe(protocol === PROTOCOLS[0] ? '' : '2');
    expect(await code.verdict()).toContain('verified');
    await code.webview.getByRole('tab', { name: 'Deferred join' }).click();
    await code.webview.getByText('slowest').first().waitFor();
    await code.screenshots(`report-${protocol}`);

    await code.webview.getByRole('button', { name: 'Copy', exact: true }).click();
    await expect.poll(() => code.clipboard()).toContain('JOIN (');
    const rewrite = await code.clipboard();
    await apply();
    await code.line('page_id').waitFor();
    expect(await code.editorText()).toBe(`-- The category listing\n${rewrite};\n`);
    await code.page.keyboard.press('ControlOrMeta+Z');
    expect(await code.editorText()).toBe(PAGE);
  });

  test('Apply refuses when the text has changed', async () => {
    await code.page.keyboard.type(' ');
    await apply();
    await code.notification('the text has changed').waitFor();
    expect(await code.editorText()).toBe(` ${PAGE}`);
    await code.command('File: Revert File');
  });

  test('a missing table is marked where it stands', async () => {
    await code.openFile('broken.sql');
    await code.useConnection(NAMES[protocol]);
    await code.rightClick(code.line('postz'), 'Optimize Pagination');
    await code.notification(/postz.*(does not|doesn't) exist/).waitFor();
    await code.command('Go to Line/Column...');
    await code.input.fill(':1');
    await code.input.press('Enter');
    await code.command('Go to Next Problem (Error, Warning, Info)');
    expect(await code.statusItem(/^Ln 4/).innerText()).toContain('Ln 4, Col 6');
    await code.command('Notifications: Clear All Notifications');
  });

  test('Cancel stops the query on the server', async () => {
    await code.openFile('endless.sql');
    await code.useConnection(NAMES[protocol]);
    await code.command('SQL Assay: Explain Analyze');
    await expect.poll(() => isEndlessPageRunning(protocol, urls[protocol])).toBe(true);
    await code.notification('Explaining').getByRole('button', { name: 'Cancel' }).click();
    await expect
      .poll(() => isEndlessPageRunning(protocol, urls[protocol]), { timeout: 3000 })
      .toBe(false);
  });
});

test('a refusal says why, shows markup as text, and is back after a reload', async () => {
  await code.openFile('markup.sql');
  await code.useConnection(NAMES.postgres);
  await code.command('SQL Assay: Optimize Pagination');
  expect(await code.verdict()).toContain('GROUP BY');
  await code.webview.getByText('What would make a rewrite possible').waitFor();
  expect(await code.webview.locator('pre').first().innerText()).toContain('<img src=x>');
  expect(await code.webview.locator('img').count()).toBe(0);
  await code.screenshots('refusal');
  await code.reload();
  expect(await code.verdict()).toContain('GROUP BY');
});

test('a connection keeps its password over a reload, and can be edited and removed', async () => {
  await code.showSidebar();
  await code.rightClick(code.treeRow(NAMES.mysql), 'Edit Connection');
  await code.pick(/^Name/);
  await code.answer('Name', 'Renamed');
  await code.pick('Save');
  await code.rightClick(code.treeRow('Renamed'), 'Test Connection');
  await code.notification('Renamed: Connected to').waitFor();
  await code.rightClick(code.treeRow('Renamed'), 'Remove Connection');
  await code.page.getByRole('button', { name: 'Remove', exact: true }).click();
  await expect.poll(() => code.treeRow('Renamed').count()).toBe(0);
});
