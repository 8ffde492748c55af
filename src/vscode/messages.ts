import type { Report } from '../pagination/report';
import type { Plan } from '../plan/model';

/** The contract between the extension and its webviews. No message ever holds a secret. */

/** Where a query stood in a document, so that a rewrite can take its place. */
export interface Origin {
  readonly uri: string;
  readonly start: number;
  readonly end: number;
  /** Of the whole document, to notice any change since. */
  readonly digest: string;
}

export interface ReportView {
  readonly kind: 'report';
  readonly connection: { readonly id: string; readonly name: string };
  readonly report: Report;
  readonly origin?: Origin;
}

export interface PlanView {
  readonly kind: 'plan';
  readonly title: string;
  readonly plan: Plan;
  readonly sql?: string;
}

export type View = ReportView | PlanView;

export const VIEW_STATE_FORMAT = 1;

/** What a webview keeps, and VS Code hands back after a reload. */
export interface ViewState {
  readonly formatVersion: typeof VIEW_STATE_FORMAT;
  readonly view: View;
}

export type ToWebview = { readonly type: 'show'; readonly view: View };

export type FromWebview =
  | { readonly type: 'ready' }
  | { readonly type: 'copy'; readonly text: string }
  | { readonly type: 'apply'; readonly suggestion: number };
