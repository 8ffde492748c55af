import type { VNode } from 'preact';

export function Properties({
  list,
}: {
  readonly list: readonly (readonly [name: string, value: string])[];
}): VNode {
  return (
    <dl class="properties">
      {list.map(([name, value], index) => (
        <div key={index}>
          <dt>{name}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}
