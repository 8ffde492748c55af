import type { VNode } from 'preact';
import { send } from './host';
import { Button } from './toolkit';

export function CopyButton({
  text,
  label = 'Copy',
}: {
  readonly text: string;
  readonly label?: string;
}): VNode {
  return <Button onClick={() => send({ type: 'copy', text })}>{label}</Button>;
}

export function CopyableSql({
  sql,
  label,
}: {
  readonly sql: string;
  readonly label: string;
}): VNode {
  return (
    <>
      <pre>{sql}</pre>
      <div class="actions">
        <CopyButton text={sql} label={label} />
      </div>
    </>
  );
}
