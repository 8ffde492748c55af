import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, expect, inject, test } from 'vitest';
import { createDatabase, run, type Scratch } from '../support/databases';
import { useEditor } from '../support/use-editor';

const urls = inject('urls');
const log = (name: string) => readFileSync(`test/fixtures/logs/${name}.log`, 'utf8');

const PHP = `<?php
function listing(PDO $db, int $category, int $offset) {
    return $db->query("SELECT id, body FROM posts WHERE category_id = $category " .
        "ORDER BY created_at, id LIMIT 20 OFFSET " . $offset);
}
`;

const editor = useEditor({
  'listing.php': PHP,
  'masked.log': `some other line\n${log('efcore.mysql').replace("@p='30007'", "@p='?'")}`,
  'slow.log': log('slowlog.mysql') + log('slowlog.mysql') + log('doctrine.mysql'),
  'unordered.sql': 'SELECT p.id FROM posts p LIMIT 20 OFFSET 5000',
  'notes.sql': 'SELECT * FROM notes WHERE owner = 1 ORDER BY made LIMIT 10 OFFSET 15000',
});

let scratch: Scratch;
beforeAll(async () => {
  scratch = await createDatabase(
    urls.postgres,
    "CREATE TABLE notes AS SELECT n AS id, n % 2 AS owner, n * 7919 % 40009 AS made, repeat('x', 900) AS body FROM generate_series(1, 40000) n; ALTER TABLE notes ADD PRIMARY KEY (id), ALTER made SET NOT NULL; VACUUM ANALYZE",
  );
  await editor.code.addConnection(urls.mysql, 'MariaDB');
  await editor.code.addConnection(scratch.url, 'Postgres');
});
afterAll(() => scratch.drop());

test('a query in a PHP string is rewritten in place, and a keyset is offered as code', async () => {
  const { code } = editor;
  await code.openFile('listing.php');
  await code.rightClick(code.line('posts'), 'Optimize Pagination');
  await code.pick(/^MariaDB/);
  await code.answer('Value for $category', '2');
  await code.answer('Value for $offset', '30000');
  await code.webview.getByRole('tab', { name: 'Keyset' }).click();
  await code.webview.getByText('the call around the string has to change').waitFor();
  expect(await code.webview.getByRole('button', { name: 'Apply' }).count()).toBe(0);
  await code.screenshots('keyset');

  await code.webview.getByRole('tab', { name: 'Deferred join' }).click();
  await code.webview.getByRole('button', { name: 'Apply' }).click();
  await code.line('page_id').waitFor();
  expect(await code.editorText()).toContain(
    '$db->query("SELECT id, body FROM posts JOIN (SELECT posts.id AS page_id FROM posts WHERE category_id = $category ' +
      'ORDER BY created_at, id LIMIT 20 OFFSET " . $offset . ") AS page ON page.page_id = posts.id ORDER BY created_at, id");',
  );
  await code.command('File: Revert File');

  await code.webview.getByRole('button', { name: 'As Code' }).click();
  await code.pick('Doctrine');
  await code.line('ResultSetMapping').waitFor();
  await code.command('View: Revert and Close Editor');
});

test("a log's values are bound, and only the masked one is asked for", async () => {
  const { code } = editor;
  await code.openFile('masked.log');
  await code.rightClick(code.line('ORDER'), 'Optimize Pagination');
  await code.pick(/^MariaDB/);
  await code.answer('Value for @p (1 of 1)', '500');
  await code.webview.getByText(/20, 250 and 500/).waitFor();
});

test('Find Slow Pages lists a log worst first, one click from Optimize', async () => {
  const { code } = editor;
  await code.openFile('slow.log');
  await code.command('File: Focus on Files Explorer');
  await code.rightClick(code.treeRow('slow.log'), 'Find Slow Pages');
  expect(await code.webview.getByRole('row').nth(1).innerText()).toMatch(/^4.82 s\s+2\s+2.41 s/);
  await code.screenshots('slow-pages');
  await code.webview.getByRole('button', { name: 'Optimize' }).first().click();
  await code.pick(/^MariaDB/);
  await code.page.getByRole('tab', { name: 'Pagination Report' }).waitFor();
  expect(await code.verdict()).toContain('verified');
});

test('hints show with no connection, each with a fix and a way to turn it off', async () => {
  const { code } = editor;
  const quickFix = async (title: string) => {
    await code.command('Go to Next Problem (Error, Warning, Info)');
    await code.command('Quick Fix...');
    await code.page.locator('.action-widget').getByText(title).first().click({ force: true });
  };
  await code.openFile('unordered.sql');
  await code.page.locator('.squiggly-warning').waitFor({ state: 'attached' });
  await quickFix('Add ORDER BY p.id');
  await code.page.locator('.squiggly-warning').waitFor({ state: 'detached' });
  expect(await code.editorText()).toBe(
    'SELECT p.id FROM posts p ORDER BY p.id LIMIT 20 OFFSET 5000',
  );
  await quickFix('Turn off this hint');
  await code.page.locator('.squiggly-info').waitFor({ state: 'detached' });
  await code.command('File: Revert File');
});

test('an index is built only after a yes, and then each step shows its gain', async () => {
  const { code } = editor;
  const indexes = () => run(scratch.url, "SELECT 1 FROM pg_indexes WHERE tablename = 'notes'");
  await code.openFile('notes.sql');
  await code.useConnection('Postgres');
  await code.command('SQL Assay: Optimize Pagination');
  await code.webview.getByRole('tab', { name: 'Index' }).click();
  for (const answer of ['Cancel', 'Build Index']) {
    expect(await indexes()).toHaveLength(1);
    await code.webview.getByRole('button', { name: 'Build and Measure' }).click();
    expect(await code.page.locator('.monaco-dialog-box').innerText()).toContain(
      'CREATE INDEX CONCURRENTLY',
    );
    await code.page
      .locator('.monaco-dialog-box')
      .getByRole('button', { name: answer, exact: true })
      .click();
  }
  await code.webview.getByText('The index alone takes the original').waitFor();
  expect(await indexes()).toHaveLength(2);
  await code.screenshots('index');
});
