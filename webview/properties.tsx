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
          <dt>{breakable(name)}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}

/** So that a long_name_like_this breaks between its words. */
function breakable(name: string): (string | VNode)[] {
  return name.split(/(?<=_)/).flatMap((word, index) => [word, <wbr key={index} />]);
}
