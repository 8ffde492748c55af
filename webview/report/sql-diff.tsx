import { diffWordsWithSpace } from 'diff';
import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';

export function SqlDiff({
  before,
  after,
}: {
  readonly before: string;
  readonly after: string;
}): VNode {
  const changes = useMemo(
    () =>
      // Past the time limit the two are shown whole, as one change.
      diffWordsWithSpace(before, after, { timeout: 500 }) ?? [
        { value: before, removed: true, added: false },
        { value: after, removed: false, added: true },
      ],
    [before, after],
  );
  const isVisible = (text: string): boolean => text.trim() !== '';
  return (
    <div class="pair">
      <section aria-label="SQL before">
        <h3>Before</h3>
        <pre>
          {changes.map(
            ({ value, added, removed }) =>
              !added && (removed && isVisible(value) ? <del>{value}</del> : value),
          )}
        </pre>
      </section>
      <section aria-label="SQL after">
        <h3>After</h3>
        <pre>
          {changes.map(
            ({ value, added, removed }) =>
              !removed && (added && isVisible(value) ? <ins>{value}</ins> : value),
          )}
        </pre>
      </section>
    </div>
  );
}
