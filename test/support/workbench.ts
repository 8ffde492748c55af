import type { FrameLocator, Locator, Page } from 'playwright-core';
import type { CodeServer } from './code-server';

const WINDOW = { width: 1500, height: 950 };
/** The last is the one that the tests run in. */
const THEMES = [
  ['contrast', { colorScheme: 'dark', forcedColors: 'active' }, '.hc-black'],
  ['light', { colorScheme: 'light', forcedColors: 'none' }, '.vs'],
  ['dark', { colorScheme: 'dark', forcedColors: 'none' }, '.vs-dark'],
] as const;
const PATIENCE_MS = 60_000;
/** The editor's start is by far its slowest step on a busy machine. */
const STARTING = { timeout: 120_000 };

/** Drives VS Code as a person does: by what things are called. */
export class Workbench {
  private constructor(readonly page: Page) {}

  static async open(server: CodeServer): Promise<Workbench> {
    const context = await server.browser.newContext({
      viewport: WINDOW,
      colorScheme: 'dark',
      reducedMotion: 'reduce',
      permissions: ['clipboard-read', 'clipboard-write'],
    });
    const page = await context.newPage();
    page.setDefaultTimeout(PATIENCE_MS);
    await page.goto(server.address, STARTING);
    const workbench = new Workbench(page);
    await workbench.ready();
    return workbench;
  }

  async reload(): Promise<void> {
    await Promise.all([
      this.page.waitForEvent('load', STARTING),
      this.command('Developer: Reload Window'),
    ]);
    await this.ready();
  }

  private async ready(): Promise<void> {
    await this.page.getByRole('tab', { name: 'SQL Assay' }).first().waitFor(STARTING);
    // A click puts the text cursor on its spot, and Playwright would not click through it again.
    await this.page.addStyleTag({ content: '.cursors-layer { pointer-events: none }' });
  }

  async command(title: string): Promise<void> {
    // An entry is named by its title, and then by its key or a note.
    const entry = this.option(new RegExp(`^${title.replace(/[.()]/g, '\\$&')}(,|$)`));
    // Some commands are listed only once the extension has told that they apply.
    await this.retrying(async () => {
      await this.press('F1');
      await this.input.fill(`>${title}`, { timeout: 5000 });
      await entry.waitFor({ timeout: 5000 });
    });
    await entry.click();
  }

  private async press(...keys: string[]): Promise<void> {
    // A webview that has the focus would keep the keys.
    await this.page.locator('.part.statusbar').click({ position: { x: 500, y: 10 } });
    for (const key of keys) await this.page.keyboard.press(key);
  }

  private async retrying(act: () => Promise<void>): Promise<void> {
    const deadline = Date.now() + PATIENCE_MS;
    for (;;) {
      try {
        return await act();
      } catch (error) {
        if (Date.now() > deadline) throw error;
        await this.page.keyboard.press('Escape');
      }
    }
  }

  async closeEditors(): Promise<void> {
    await this.press('ControlOrMeta+K', 'ControlOrMeta+W');
    await this.page.locator('.tabs-container .tab').first().waitFor({ state: 'detached' });
  }

  async openFile(name: string): Promise<void> {
    await this.closeEditors();
    await this.command('File: Focus on Files Explorer');
    await this.treeRow(name).dblclick();
    await this.page.getByRole('tab', { name }).waitFor();
    await this.page.locator('.view-line').first().waitFor();
    await this.page.keyboard.press('ControlOrMeta+B');
  }

  get input(): Locator {
    return this.page.locator('.quick-input-widget input[type]:visible');
  }

  option(label: string | RegExp): Locator {
    return this.page.locator('.quick-input-widget').getByRole('option', { name: label }).first();
  }

  async pick(label: string | RegExp): Promise<void> {
    await this.option(label).click();
  }

  /** Answers the input box that has this title. */
  async answer(title: string | RegExp, text?: string): Promise<string> {
    await this.page.locator('.quick-input-title').filter({ hasText: title }).waitFor();
    const offered = await this.input.inputValue();
    if (text !== undefined) await this.input.fill(text);
    await this.input.press('Enter');
    return offered;
  }

  async addConnection(url: string, name: string): Promise<void> {
    await this.command('SQL Assay: Add Connection');
    await this.pick('Paste a URL');
    await this.answer('Connection URL', url);
    await this.pick(/^Name/);
    await this.answer('Name', name);
    await this.pick('Save');
  }

  async addGroup(name: string, members: string[]): Promise<void> {
    await this.command('SQL Assay: Add Shard Group');
    for (const member of members)
      await this.page
        .locator('.quick-input-list .label-name')
        .getByText(member, { exact: true })
        .click();
    await this.page.getByRole('button', { name: 'OK', exact: true }).click();
    await this.answer('Name', name);
  }

  async useConnection(name: string): Promise<void> {
    await this.command("SQL Assay: Switch This File's Connection");
    await this.pick(new RegExp(`^${name},`));
    await this.statusItem(name).waitFor();
  }

  statusItem(text: string | RegExp): Locator {
    return this.page.locator('.statusbar-item').filter({ hasText: text });
  }

  line(text: string): Locator {
    return this.page.locator('.view-line span span').filter({ hasText: text }).first();
  }

  async rightClick(target: Locator, item: string): Promise<void> {
    const entry = this.page.getByRole('menuitem', { name: item, exact: true });
    // An entry that depends on the file's contents shows only once the extension has started.
    await this.retrying(async () => {
      await target.click({ button: 'right' });
      await entry.waitFor({ timeout: 4000 });
      // A menu starts to take clicks on a timer of 100 ms, which this one follows.
      await this.page.evaluate(() => new Promise((resolve) => setTimeout(resolve, 100)));
      await entry.click({ timeout: 5000 });
    });
  }

  async showSidebar(): Promise<void> {
    await this.command('View: Show SQL Assay');
  }

  treeRow(name: string | RegExp): Locator {
    return this.page.getByRole('treeitem', { name }).first();
  }

  notification(text: string | RegExp): Locator {
    return this.page.locator('.notification-list-item').filter({ hasText: text }).first();
  }

  get webview(): FrameLocator {
    return this.page
      .locator('iframe.webview:visible')
      .last()
      .contentFrame()
      .frameLocator('#active-frame');
  }

  /** Answers the question before a write, which is a dialog or a page by the length of its SQL. */
  async answerWrite(answer: string): Promise<void> {
    const dialog = this.page.locator('.monaco-dialog-box');
    const review = this.page.getByRole('tab', { name: 'Review SQL' });
    const question = dialog.or(review);
    await question.waitFor();
    const place = (await dialog.isVisible()) ? dialog : this.webview;
    await place.getByRole('button', { name: answer, exact: true }).click();
    await question.waitFor({ state: 'detached' });
  }

  verdict(): Promise<string> {
    return this.webview.getByRole('heading', { level: 1 }).innerText();
  }

  /** The first editor's whole text, with its line breaks as they are. */
  async editorText(): Promise<string> {
    await this.page.locator('.view-lines').first().click();
    await this.page.keyboard.press('ControlOrMeta+A');
    await this.page.keyboard.press('ControlOrMeta+C');
    await this.page.keyboard.press('ControlOrMeta+Home');
    return this.clipboard();
  }

  clipboard(): Promise<string> {
    return this.page.evaluate(() => navigator.clipboard.readText());
  }

  /** With SQLASSAY_TEST_SCREENSHOTS set, saves the window under test-results: in each theme, narrow and wide. */
  async screenshots(name: string): Promise<void> {
    if (!process.env.SQLASSAY_TEST_SCREENSHOTS) return;
    for (const [theme, media, selector] of THEMES) {
      await this.page.mouse.move(300, 940);
      await this.page.emulateMedia(media);
      await this.page.locator(`.monaco-workbench${selector}`).waitFor();
      for (const [suffix, width] of [
        ['-narrow', 900],
        ['', WINDOW.width],
      ] as const) {
        await this.page.setViewportSize({ ...WINDOW, width });
        await this.page.waitForTimeout(600);
        await this.page.screenshot({ path: `test-results/${name}-${theme}${suffix}.png` });
      }
    }
  }
}
