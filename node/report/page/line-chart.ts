/** Line charts by uPlot. It is given logarithms, not log scales, so that every figure has the same ticks. */
import UPlot from 'uplot';
import { formatNumber, formatTick, logTicks, pad, type Range, readout, ticks, widen } from '../scale.js';
import { FONT, INK } from './canvas.js';
import { element, onWidth } from './elements.js';

export interface Line {
  readonly label: string;
  readonly x: readonly number[];
  readonly y: ArrayLike<number>;
  readonly colour?: string;
  /** Thin, and left out of the legend. */
  readonly faint?: boolean;
}

interface ChartAxis {
  readonly name: string;
  readonly log?: boolean;
}

export interface Chart {
  readonly across: ChartAxis;
  readonly up: ChartAxis;
  readonly lines: readonly Line[];
  readonly height?: number;
  readonly markers?: boolean;
  /** The significant digits of the values under the pointer. */
  readonly digits?: number;
}

export const COLOURS = [
  '#0072b2',
  '#d55e00',
  '#009e73',
  '#cc79a7',
  '#e69f00',
  '#56b4e9',
  '#332288',
  '#777777',
];
const DASHES = [[], [8, 4], [2, 3]];
/** Lines with fewer points show them, as what lies between is not known. */
const FEW_POINTS = 30;

function place({ log }: ChartAxis, value: number): number | null {
  const placed = log ? Math.log10(value) : value;
  return Number.isFinite(placed) ? placed : null;
}

/** uPlot wants one rising list of abscissae. Lines that have their own get gaps at those of the others. */
function align({ across, up, lines }: Chart): UPlot.AlignedData {
  const columns = [...new Set(lines.map((line) => line.x))]
    .flatMap((owner) => owner.map((x, index) => ({ owner, index, x: place(across, x) ?? Number.NaN })))
    .filter(({ x }) => !Number.isNaN(x))
    .sort((a, b) => a.x - b.x);
  return [
    columns.map(({ x }) => x),
    ...lines.map((line) =>
      columns.map(({ owner, index }) => (owner === line.x ? place(up, line.y[index]) : null)),
    ),
  ];
}

function axisOptions({ name, log }: ChartAxis): UPlot.Axis {
  return {
    label: name,
    font: FONT,
    labelFont: FONT,
    labelSize: 22,
    stroke: INK,
    grid: { stroke: '#eceef1', width: 1 },
    ticks: { stroke: '#c5c9d0', width: 1, size: 5 },
    splits: (_plot, _axis, low, high) => (log ? logTicks : ticks)([low, high]),
    values: (_plot, splits) => splits.map((tick) => (log ? formatNumber(10 ** tick, 10) : formatTick(tick))),
  };
}

function scaleOptions({ log }: ChartAxis, extend: (range: Range) => Range): UPlot.Scale {
  return {
    time: false,
    range: (_plot, low: number | null, high: number | null) => {
      if (low === null || high === null) return [0, 1];
      // Fixed steps differ by rounding, which must not fill the chart.
      return log && high - low < 1e-6 ? [low - 0.5, high + 0.5] : [...extend([low, high])];
    },
  };
}

function optionsOf(chart: Chart, width: number): UPlot.Options {
  const { across, up, lines, markers, height = 260, digits = 6 } = chart;
  const series = lines.map(({ label, x, colour, faint }, i): UPlot.Series => {
    const stroke = colour ?? COLOURS[i % COLOURS.length];
    return {
      label,
      stroke,
      class: faint ? 'faint' : undefined,
      width: faint ? 1 : 2,
      dash: colour ? [] : DASHES[Math.floor(i / COLOURS.length) % DASHES.length],
      spanGaps: markers,
      points: { show: markers || (!faint && x.length < FEW_POINTS), size: 6, fill: stroke },
      value: readout(up.log, digits),
    };
  });
  const labelRoom = (labels: string[] | null): number =>
    18 + 8 * Math.max(3, ...(labels ?? []).map((label) => label.length));
  return {
    width,
    height,
    padding: [12, 24, 0, 0],
    scales: { x: scaleOptions(across, markers ? pad : widen), y: scaleOptions(up, pad) },
    axes: [
      { ...axisOptions(across), size: 30 },
      { ...axisOptions(up), size: (_plot, labels) => labelRoom(labels) },
    ],
    series: [{ label: across.name, value: readout(across.log, 6) }, ...series],
  };
}

/** Adds a chart to a card. Returns a function that draws it afresh. */
export function addChart(card: HTMLElement, describe: () => Chart): () => void {
  const holder = card.appendChild(element('div'));
  let plot: UPlot | undefined;
  const redraw = (): void => {
    const chart = describe();
    // A new plot takes its size a moment later, and the page must not jump meanwhile.
    holder.style.minHeight = `${holder.clientHeight}px`;
    plot?.destroy();
    plot = new UPlot(optionsOf(chart, holder.clientWidth), align(chart), holder);
  };
  onWidth(holder, redraw);
  return redraw;
}
