// The one module that imports the toolkit. It is archived upstream: see docs/architecture.md.
import {
  provideVSCodeDesignSystem,
  vsCodeButton,
  vsCodePanels,
  vsCodePanelTab,
  vsCodePanelView,
  vsCodeTag,
} from '@vscode/webview-ui-toolkit';
import { h, type ComponentChildren, type VNode } from 'preact';

provideVSCodeDesignSystem().register(
  vsCodeButton(),
  vsCodePanels(),
  vsCodePanelTab(),
  vsCodePanelView(),
  vsCodeTag(),
);

function element(
  name: string,
  attributes: Record<string, unknown> | null,
  ...children: ComponentChildren[]
): VNode {
  return h(`vscode-${name}`, attributes, ...children);
}

interface ButtonProps {
  readonly onClick: () => void;
  readonly primary?: boolean;
  readonly title?: string;
  readonly children: ComponentChildren;
}

export function Button({ onClick, primary, title, children }: ButtonProps): VNode {
  return element(
    'button',
    { appearance: primary ? 'primary' : 'secondary', onClick, title },
    children,
  );
}

export function Tag({ children }: { readonly children: ComponentChildren }): VNode {
  return element('tag', null, children);
}

export interface Tab {
  readonly id: string;
  readonly title: string;
  readonly content: () => ComponentChildren;
}

interface TabsProps {
  readonly label: string;
  readonly tabs: readonly Tab[];
  readonly active: string;
  readonly onChange: (id: string) => void;
}

/** Only the active tab's content is built. */
export function Tabs({ label, tabs, active, onChange }: TabsProps): VNode {
  const changed = (event: Event): void => {
    // Controls inside a tab send `change` too, and it bubbles.
    if (event.target === event.currentTarget)
      onChange((event.target as HTMLElement & { activeid: string }).activeid);
  };
  return element(
    'panels',
    { activeid: active, 'aria-label': label, onchange: changed },
    tabs.map(({ id, title }) => element('panel-tab', { id, key: id }, title)),
    tabs.map(({ id, content }) =>
      element('panel-view', { id: `${id}-view`, key: id }, id === active && content()),
    ),
  );
}

export function Icon({ name }: { readonly name: string }): VNode {
  return <span class={`codicon codicon-${name}`} aria-hidden="true" />;
}
