/** The line charts of a report, which are drawn afresh at each change. */
import UPlot from 'uplot';
import { pad, type Range, widen } from '../../node/report/scale.js';
import { INK } from '../canvas.js';
import { axisOptions, type ChartAxis, COLOURS, labelRoom, place, readout } from '../chart-parts.js';
import { element, onWidth } from '../elements.js';

export interface Line {
  readonly label: string;
  readonly x: readonly number[];
  readonly y: ArrayLike<number>;
  readonly colour?: string;
  /** Thin, and left out of the legend. */
  readonly faint?: boolean;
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

const AXIS_INKS: UPlot.Axis = {
  stroke: INK,
  grid: { stroke: '#eceef1', width: 1 },
  ticks: { stroke: '#c5c9d0', width: 1, size: 5 },
};
const DASHES = [[], [8, 4], [2, 3]];
/** Lines with fewer points show them, as what lies between is not known. */
const FEW_POINTS = 30;

/** uPlot wants one rising list of abscissae. Lines that have their own get gaps at those of the others. */
function align({ across, up, lines }: Chart): UPlot.AlignedData {
  const columns = [...new Set(lines.map((line) => line.x))]
    .flatMap((owner) => owner.map((x, index) => ({ owner, index, x: place(across.log, x) ?? Number.NaN })))
    .filter(({ x }) => !Number.isNaN(x))
    .sort((a, b) => a.x - b.x);
  return [
    columns.map(({ x }) => x),
    ...lines.map((line) =>
      columns.map(({ owner, index }) => (owner === line.x ? place(up.log, line.y[index]) : null)),
    ),
  ];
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
  return {
    width,
    height,
    padding: [12, 24, 0, 0],
    scales: { x: scaleOptions(across, markers ? pad : widen), y: scaleOptions(up, pad) },
    axes: [
      { ...axisOptions(across, 30), ...AXIS_INKS },
      { ...axisOptions(up, labelRoom(3)), ...AXIS_INKS },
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
