import { select } from 'd3-selection';
import { zoom, zoomIdentity, type D3ZoomEvent, type ZoomTransform } from 'd3-zoom';
import type { VNode } from 'preact';
import { useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import { IconButton } from '../toolkit';
import { useSize } from '../use-size';
import { CARD, edgeShows, isInside, layOut, type Box } from './diagram-layout';
import { Shapes, THEME } from './diagram-shapes';
import { moveByKey, type Viewer } from './use-viewer';

const SMALLEST_READABLE = 0.3;
const SMALLEST_AT_FIRST = 0.7;

/** Draws only what is in view, so that a plan of thousands of steps pans as lightly as a small one. */
export function Diagram({ viewer }: { readonly viewer: Viewer }): VNode {
  const svg = useRef<SVGSVGElement>(null);
  const [frame, { width, height }] = useSize();
  const [view, setView] = useState<ZoomTransform>();
  const lastWidth = useRef(0);
  const isMovedByUser = useRef(false);
  const layout = useMemo(() => layOut(viewer.plan.root, viewer.isOpen), [viewer.visible]);
  const behaviour = useMemo(
    () =>
      zoom<SVGSVGElement, unknown>()
        .scaleExtent([0.0005, 2.5])
        .on('zoom', ({ transform, sourceEvent }: D3ZoomEvent<SVGSVGElement, unknown>) => {
          if (sourceEvent) isMovedByUser.current = true;
          setView(transform);
        }),
    [],
  );
  const { left, top, right, bottom } = layout.bounds;
  const fitting = Math.min(1, width / (right - left), height / (bottom - top));
  const centreOn = (x: number, y: number, scale: number): void => {
    const transform = zoomIdentity
      .translate(width / 2, height / 2)
      .scale(scale)
      .translate(-x, -y);
    if (svg.current) behaviour.transform(select(svg.current), transform);
  };
  const fit = (): void => centreOn((left + right) / 2, (top + bottom) / 2, fitting);
  const zoomBy = (factor: number): void => {
    isMovedByUser.current = true;
    if (svg.current) behaviour.scaleBy(select(svg.current), factor);
  };
  const inView: Box | undefined = view && {
    left: view.invertX(0),
    top: view.invertY(0),
    right: view.invertX(width),
    bottom: view.invertY(height),
  };

  useLayoutEffect(
    () => void (svg.current && select(svg.current).call(behaviour).on('dblclick.zoom', null)),
    [],
  );
  useLayoutEffect(() => {
    const card = layout.cards.find(({ data }) => data === viewer.selected);
    if (!card || width === 0) return;
    const isAfresh = !view || (width !== lastWidth.current && !isMovedByUser.current);
    lastWidth.current = width;
    if (isAfresh && fitting >= SMALLEST_AT_FIRST) return fit();
    const isWhollyShown =
      inView &&
      card.x - CARD.width / 2 >= inView.left &&
      card.x + CARD.width / 2 <= inView.right &&
      card.y >= inView.top &&
      card.y + CARD.height <= inView.bottom;
    const scale = !isAfresh && view.k >= SMALLEST_READABLE ? view.k : SMALLEST_AT_FIRST;
    const x = awayFromEdges(card.x, left, right, width / scale);
    const y = awayFromEdges(card.y + CARD.height / 2, top, bottom, height / scale);
    if (isAfresh || !isWhollyShown || scale !== view.k) centreOn(x, y, scale);
  }, [viewer.selected, layout, width]);

  const onKeyDown = (event: KeyboardEvent): void => {
    const zooms: Record<string, () => void> = {
      '+': () => zoomBy(1.3),
      '=': () => zoomBy(1.3),
      '-': () => zoomBy(1 / 1.3),
      '0': fit,
    };
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    zooms[event.key]?.();
    if (event.key in zooms || moveByKey(viewer, event.key)) event.preventDefault();
  };
  return (
    <div class="frame diagram" ref={frame}>
      <svg
        ref={svg}
        width={width}
        height={height}
        role="tree"
        aria-label="Plan diagram"
        aria-activedescendant={`diagram-${viewer.selected.id}`}
        tabindex={0}
        onKeyDown={onKeyDown}
      >
        {view && inView && (
          <g transform={view.toString()}>
            <Shapes
              viewer={viewer}
              layout={layout}
              cards={layout.cards.filter((card) => isInside(card, inView))}
              edges={layout.cards.filter((card) => edgeShows(card, inView))}
              palette={THEME}
              detailed={view.k >= SMALLEST_READABLE}
            />
          </g>
        )}
      </svg>
      <div class="zoom">
        <IconButton icon="zoom-in" label="Zoom in" onClick={() => zoomBy(1.3)} />
        <IconButton icon="zoom-out" label="Zoom out" onClick={() => zoomBy(1 / 1.3)} />
        <IconButton icon="screen-full" label="Fit the whole plan" onClick={fit} />
      </div>
    </div>
  );
}

/** The centre nearest to `wanted` at which a frame of this size is not spent on emptiness. */
function awayFromEdges(wanted: number, from: number, to: number, size: number): number {
  if (to - from <= size) return (from + to) / 2;
  return Math.max(from + size / 2, Math.min(wanted, to - size / 2));
}
