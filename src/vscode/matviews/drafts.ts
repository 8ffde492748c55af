import * as vscode from 'vscode';
import type { Subject } from './subject';

/** The documents that Edit Definition has opened, each with its view. */
const drafts = new WeakMap<vscode.TextDocument, Subject>();
const changed = new vscode.EventEmitter<void>();

/** A lens outlives the text that it was made for, so its range has to reach past any end. */
const WHOLE = new vscode.Range(0, 0, 2 ** 24, 0);

export function draftIn(document: vscode.TextDocument): Subject | undefined {
  return drafts.get(document);
}

export function keepDraft(document: vscode.TextDocument, subject: Subject): void {
  drafts.set(document, subject);
  changed.fire();
}

export function provideDraftLenses(): vscode.Disposable {
  return vscode.languages.registerCodeLensProvider(
    { scheme: 'untitled' },
    {
      onDidChangeCodeLenses: changed.event,
      provideCodeLenses(document) {
        const draft = drafts.get(document);
        if (!draft) return [];
        return [
          new vscode.CodeLens(new vscode.Range(0, 0, 0, 0), {
            title: `Redefine ${draft.view.name} as This Query…`,
            command: 'sqlassay.redefineMatview',
            arguments: [document.uri, WHOLE],
          }),
        ];
      },
    },
  );
}
