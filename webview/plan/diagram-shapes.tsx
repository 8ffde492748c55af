import { render, type VNode } from 'preact';
import { describeRows } from '../../src/plan/wording';
import { formatCount, formatPercent, truncate } from '../../src/text/format';
import { CARD, layOut, rowsOut, type Layout, type Placed } from './diagram-layout';
import { heatOf, type Heat } from './measures';
import type { Viewer } from './use-viewer';

type Palette = Record<Heat | 'card' | 'text' | 'muted' | 'line' | 'focus' | 'match', string>;

export const THEME: Palette = {
  hot: 'var(--hot)',
  warm: 'var(--warm)',
  cool: 'var(--cool)',
  card: 'var(--vscode-editorWidget-background)',
  text: 'var(--vscode-foreground)',
  muted: 'var(--muted)',
  line: 'var(--vscode-contrastBorder, color-mix(in srgb, var(--muted) 45%, var(--vscode-editor-background)))',
  focus: 'var(--vscode-focusBorder)',
  match: 'var(--vscode-editor-findMatchHighlightBackground)',
};

/** A file has no theme, and other programs do not know CSS variables. */
const PAPER: Palette = {
  hot: '#e51400',
  warm: '#bf8803',
  cool: '#1a85ff',
  card: '#f8f8f8',
  text: '#222',
  muted: '#616161',
  line: '#c4c4c4',
  focus: '#c4c4c4',
  match: 'none',
};

interface Props {
  readonly viewer: Viewer;
  readonly layout: Layout;
  readonly cards: readonly Placed[];
  /** The cards whose edge to their parent is to be drawn. */
  readonly edges: readonly Placed[];
  readonly palette: Palette;
  /** False when zoomed out so far that no text could be read. */
  readonly detailed: boolean;
}

export function Shapes(props: Props): VNode {
  const { cards, edges, layout, palette, detailed } = props;
  return (
    <g font-size="12">
      <g aria-hidden="true">
        {edges.map(({ x, y, parent, data }) => {
          if (!parent) return null;
          const [from, middle, rows] = [
            parent.y + CARD.height,
            (parent.y + CARD.height + y) / 2,
            rowsOut(data),
          ];
          return (
            <g key={data.id}>
              <path
                d={`M${parent.x},${from}C${parent.x},${middle} ${x},${middle} ${x},${y}`}
                fill="none"
                stroke={palette.line}
                stroke-width={layout.edgeWidth(data)}
                stroke-dasharray={data.role ? '6 3' : undefined}
              />
              {detailed && rows !== undefined && (
                <text
                  x={x < parent.x ? x - 14 : x + 14}
                  text-anchor={x < parent.x ? 'end' : 'start'}
                  y={y - 5}
                  font-size="10"
                  fill={palette.muted}
                >
                  {formatCount(rows)}
                </text>
              )}
            </g>
          );
        })}
      </g>
      {cards.map((card) => (
        <Card key={card.data.id} card={card} {...props} />
      ))}
    </g>
  );
}

function Card({
  card: { x, y, depth, data: node },
  viewer,
  palette,
  detailed,
}: Props & { readonly card: Placed }): VNode {
  const share = viewer.scale.share(node);
  const heat = heatOf(share);
  const isSelected = node === viewer.selected;
  const [left, inner] = [x - CARD.width / 2, CARD.width - 20];
  const subject =
    [node.relation, node.index].filter(Boolean).join(' · ') ||
    node.detail ||
    node.subplanName ||
    '';
  const figure = viewer.scale.say(node);
  if (!detailed) {
    const fill = isSelected ? palette.focus : heat === 'cool' ? palette.line : palette[heat];
    return <rect x={left} y={y} {...CARD} fill={fill} onClick={() => viewer.select(node)} />;
  }
  return (
    <g
      id={`diagram-${node.id}`}
      class="card"
      transform={`translate(${left} ${y})`}
      role="treeitem"
      aria-level={depth + 1}
      aria-selected={isSelected}
      aria-expanded={node.children.length > 0 ? viewer.isOpen(node) : undefined}
      onClick={() => viewer.select(node)}
    >
      <title>
        {[node.operation, subject, figure, describeRows(node)].filter(Boolean).join(', ')}
      </title>
      <rect
        {...CARD}
        rx="4"
        fill={palette.card}
        stroke={isSelected ? palette.focus : heat === 'cool' ? palette.line : palette[heat]}
        stroke-width={isSelected ? 3 : 1}
      />
      {viewer.matches.has(node) && (
        <rect
          x="4"
          y="4"
          width={CARD.width - 8}
          height="20"
          fill={palette.match}
          stroke={palette.warm}
          stroke-dasharray="2 2"
        />
      )}
      <text x="10" y="19" font-weight="600" fill={palette.text}>
        {truncate(node.operation, 25)}
      </text>
      <text x="10" y="36" font-size="11" fill={palette.muted}>
        {truncate(subject, 32)}
      </text>
      <text x="10" y="54" fill={palette.text}>
        {node.loops === 0 ? 'never run' : figure}
      </text>
      <text x={CARD.width - 10} y="54" text-anchor="end" fill={palette.muted}>
        {node === viewer.slowest && (node.selfMs === undefined ? 'costliest · ' : 'slowest · ')}
        {figure && formatPercent(share)}
      </text>
      <rect x="10" y="61" width={inner * share} height="5" fill={palette[heat]} />
      {node.children.length > 0 && palette === THEME && (
        <g
          transform={`translate(${CARD.width / 2} ${CARD.height})`}
          aria-hidden="true"
          onClick={() => viewer.toggle(node)}
        >
          <circle r="7" fill={palette.card} stroke={palette.muted} />
          <path d={viewer.isOpen(node) ? 'M-4,0H4' : 'M-4,0H4M0,-4V4'} stroke={palette.text} />
        </g>
      )}
    </g>
  );
}

/** The whole diagram as a file. The browser does the escaping. */
export function diagramAsSvg(viewer: Viewer): string {
  const layout = layOut(viewer.plan.root, () => true);
  const { left, top, right, bottom } = layout.bounds;
  const size = { width: right - left, height: bottom - top };
  const holder = document.createElement('div');
  render(
    <svg viewBox={`${left} ${top} ${size.width} ${size.height}`} {...size} font-family="sans-serif">
      <rect x={left} y={top} {...size} fill="#fff" />
      <Shapes
        viewer={{ ...viewer, matches: new Set() }}
        layout={layout}
        cards={layout.cards}
        edges={layout.cards}
        palette={PAPER}
        detailed
      />
    </svg>,
    holder,
  );
  const xml = new XMLSerializer().serializeToString(holder.firstChild ?? holder);
  // XML cannot hold control characters, even escaped.
  return xml.replace(/(?![\t\n\r])\p{Cc}/gu, '\ufffd');
}
