import '../chart.css';
import { scaleLinear } from 'd3-scale';
import type { VNode } from 'preact';
import { KIND_NAMES, type Report } from '../../src/pagination/report';
import { capitalize, formatCount, formatMs } from '../../src/text/format';

const [WIDTH, HEIGHT] = [600, 220];
const MARGIN = { left: 58, right: 30, top: 16, bottom: 38 };

/** Each series has its own dashes as well as its own colour. */
export function DepthChart({ report }: { readonly report: Report }): VNode {
  const { depths, suggestions, page } = report;
  const series = (['original', ...suggestions.map(({ kind }) => kind)] as const)
    .map((name) => ({
      name,
      title: name === 'original' ? 'Original' : capitalize(KIND_NAMES[name]),
      points: depths.flatMap(({ offset, ms }) =>
        ms[name] === undefined ? [] : [{ offset, ms: ms[name] }],
      ),
    }))
    .filter(({ points }) => points.length > 0);
  const all = series.flatMap(({ points }) => points);
  const x = scaleLinear(
    [0, Math.max(...all.map(({ offset }) => offset))],
    [MARGIN.left, WIDTH - MARGIN.right],
  );
  const y = scaleLinear(
    [0, Math.max(...all.map(({ ms }) => ms))],
    [HEIGHT - MARGIN.bottom, MARGIN.top],
  ).nice(4);
  const say = ({ offset, ms }: (typeof all)[number]): string =>
    `${formatMs(ms)} at offset ${formatCount(offset)}`;
  const summary = series
    .map(({ title, points }) => `${title}: ${points.map(say).join(', ')}.`)
    .join(' ');
  return (
    <figure class="chart">
      <svg
        viewBox={`0 0 ${WIDTH} ${HEIGHT}`}
        role="img"
        aria-label={`Time against page depth. ${summary}`}
      >
        {y.ticks(4).map((ms) => (
          <g key={ms} transform={`translate(0 ${y(ms)})`}>
            <line class="grid" x1={MARGIN.left} x2={WIDTH - MARGIN.right} />
            <text x={MARGIN.left - 8} dy="0.32em" text-anchor="end">
              {formatMs(ms)}
            </text>
          </g>
        ))}
        {x.ticks(5).map((offset) => (
          <text key={offset} x={x(offset)} y={HEIGHT - MARGIN.bottom + 16} text-anchor="middle">
            {formatCount(offset)}
          </text>
        ))}
        <text x={(MARGIN.left + WIDTH - MARGIN.right) / 2} y={HEIGHT - 4} text-anchor="middle">
          OFFSET
        </text>
        {page && (
          <g transform={`translate(${x(page.offset)} 0)`}>
            <line class="grid" y1={MARGIN.top - 2} y2={HEIGHT - MARGIN.bottom} />
            <text y={MARGIN.top - 6} text-anchor="middle">
              your page
            </text>
          </g>
        )}
        {series.map(({ name, title, points }) => (
          <g key={name} class={`series ${name}`}>
            <polyline points={points.map(({ offset, ms }) => `${x(offset)},${y(ms)}`).join(' ')} />
            {points.map((point) => (
              <circle key={point.offset} cx={x(point.offset)} cy={y(point.ms)} r={3}>
                <title>{`${title}: ${say(point)}`}</title>
              </circle>
            ))}
          </g>
        ))}
      </svg>
      <figcaption>
        {series.map(({ name, title }) => (
          <span key={name}>
            <svg class={`series ${name}`} width="28" height="8" aria-hidden="true">
              <polyline points="0,4 28,4" />
            </svg>{' '}
            {title}
          </span>
        ))}
      </figcaption>
    </figure>
  );
}
