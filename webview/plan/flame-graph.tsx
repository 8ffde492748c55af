import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { titleOf, type PlanNode } from '../../src/plan/model';
import { formatPercent } from '../../src/text/format';
import { heatOf } from './measures';
import { moveByKey, type Viewer } from './use-viewer';

const ROW_HEIGHT = 26;
/** Of the full width. Anything narrower is less than a pixel or two. */
const NARROWEST = 0.002;

interface Bar {
  readonly node: PlanNode;
  readonly depth: number;
  readonly left: number;
  readonly width: number;
}

/** Each step is as wide as itself and all below it. What its children leave free is its own. */
export function FlameGraph({ viewer }: { readonly viewer: Viewer }): VNode {
  const { scale, selected } = viewer;
  const [zoomed, setZoomed] = useState(viewer.plan.root);
  const [whole, bars] = [barsUnder(viewer.plan.root, viewer), barsUnder(zoomed, viewer)];
  // The selection may have moved elsewhere, or to a step too narrow to see.
  const shown =
    [bars, whole].find((each) => each.some(({ node }) => node === selected)) ??
    barsUnder(selected, viewer);
  const top = shown[0]?.node ?? zoomed;
  const onKeyDown = (event: KeyboardEvent): void => {
    if (event.key === '+' || event.key === '0')
      setZoomed(event.key === '+' ? selected : viewer.plan.root);
    else if (moveByKey(viewer, event.key)) event.preventDefault();
  };
  return (
    <div class="frame scrolls flame">
      <p class="muted">
        Width is {scale.label.toLowerCase()} with the steps below, and the figure is a step's own.
        Double-click a step to zoom in.{' '}
        {top !== viewer.plan.root && (
          <button
            class="link"
            onClick={() => [setZoomed(viewer.plan.root), viewer.select(viewer.plan.root)]}
          >
            Show the whole plan
          </button>
        )}
      </p>
      <div
        role="tree"
        aria-label="Flame graph"
        aria-activedescendant={`flame-${selected.id}`}
        tabindex={0}
        onKeyDown={onKeyDown}
        style={{
          height: `${shown.reduce((rows, { depth }) => Math.max(rows, depth + 1), 0) * ROW_HEIGHT}px`,
        }}
      >
        {shown.map(({ node, depth, left, width }) => (
          <div
            key={node.id}
            id={`flame-${node.id}`}
            class={heatOf(scale.share(node))}
            role="treeitem"
            aria-level={depth + 1}
            aria-selected={node === selected}
            title={`${titleOf(node)}: ${scale.say(node)} of its own, ${formatPercent(scale.totalShare(node))} with all below`}
            style={{
              top: `${depth * ROW_HEIGHT}px`,
              left: `${left * 100}%`,
              width: `${width * 100}%`,
            }}
            onClick={() => viewer.select(node)}
            onDblClick={() => setZoomed(node)}
          >
            {viewer.matches.has(node) ? <mark>{titleOf(node)}</mark> : titleOf(node)}{' '}
            <span>{scale.say(node)}</span>
          </div>
        ))}
      </div>
    </div>
  );
}

function barsUnder(top: PlanNode, { scale, isOpen }: Viewer): Bar[] {
  const bars: Bar[] = [{ node: top, depth: 0, left: 0, width: 1 }];
  for (const { node, depth, left } of bars) {
    let next = left;
    for (const child of isOpen(node) ? node.children : []) {
      const width = scale.totalShare(child) / (scale.totalShare(top) || 1);
      if (width >= NARROWEST) bars.push({ node: child, depth: depth + 1, left: next, width });
      next += width;
    }
  }
  return bars;
}
