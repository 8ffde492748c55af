import { afterAll, afterEach, beforeAll } from 'vitest';
import { startCodeServer, type CodeServer } from './code-server';
import { Workbench } from './workbench';

/** One editor for a file of tests, with these files in its folder. A failure leaves a screenshot. */
export function useEditor(files: Record<string, string | Buffer>) {
  const editor = {} as { server: CodeServer; code: Workbench };
  beforeAll(async () => {
    editor.server = await startCodeServer(files);
    editor.code = await Workbench.open(editor.server);
  });
  afterEach(async ({ task }) => {
    if (task.result?.state !== 'fail') return;
    await editor.code.page.screenshot({
      path: `test-results/failed-${task.name.replace(/\W+/g, '-').slice(0, 40)}.png`,
    });
    await editor.code.page.keyboard.press('Escape');
  });
  afterAll(() => editor.server?.stop());
  return editor;
}
