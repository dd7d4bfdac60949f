/** Draws the profiles of a 1D problem, or the components of an ODE over time, in a chart that stays put. */

import uPlot from 'uplot';
import { pad, type Range, widen } from '../../node/report/scale.js';
import { axisOptions, COLOURS, labelRoom, place, readout } from '../chart-parts.js';
import type { Size } from '../elements.js';
import type { Curves, Frame } from './frame.js';

/** Which axes are given logarithms in place of values. */
interface Scales {
  readonly logTime: boolean;
  readonly logValues: boolean;
}

/** A component that starts from zero passes through any number of decades, of which these many are shown. */
const MOST_DECADES = 12;

function including([low, high]: Range, values: readonly (number | null)[]): Range {
  for (const value of values) {
    if (value !== null) [low, high] = [Math.min(low, value), Math.max(high, value)];
  }
  return [low, high];
}

function decades([low, high]: Range): Range {
  return low <= high ? [Math.min(high - 1, Math.max(low, high - MOST_DECADES)), high] : [0, 1];
}

export class LineChart {
  private readonly plot: uPlot;
  private readonly end: number;
  /** It only grows; if it followed the data, a decay would look like standing still. */
  private range: Range = [Infinity, -Infinity];

  /** `shown` holds the indices of the fields that this chart draws. */
  constructor(
    parent: HTMLElement,
    size: Size,
    { fields, axisNames, picture, end }: Frame,
    private readonly shown: readonly number[],
    private readonly scales: Scales,
  ) {
    const names = shown.map((field) => fields[field]);
    const across = picture.kind === 'history' ? 't' : axisNames[0];
    const series = shown.map((field) => ({
      label: fields[field],
      stroke: COLOURS[field % COLOURS.length],
      width: 2,
      // Points rounded to whole pixels would make a smooth curve look ragged.
      pxAlign: 0,
      points: { show: false },
      value: readout(scales.logValues, 6),
    }));
    const options: uPlot.Options = {
      ...size,
      // The axis names a lone curve, and stacked charts have no room to spare.
      legend: { show: shown.length === fields.length },
      cursor: { drag: { x: false, y: false } },
      scales: { x: { time: false }, y: { auto: false } },
      series: [{ label: across, value: readout(scales.logTime, 6) }, ...series],
      axes: [
        axisOptions({ name: across, log: scales.logTime }, 34),
        axisOptions(
          { name: names.length > 4 ? 'value' : names.join(', '), log: scales.logValues },
          labelRoom(7),
        ),
      ],
    };
    this.end = end;
    this.plot = new uPlot(options, [[], ...shown.map(() => [])], parent);
  }

  draw({ kind, along, values }: Curves): void {
    const { logTime, logValues } = this.scales;
    // The start, t = 0, has no logarithm.
    const first = logTime ? 1 : 0;
    const across = logTime ? along.slice(first).map(Math.log10) : along;
    const rows = this.shown.map((field) =>
      values[field].slice(first).map((value) => place(logValues, value)),
    );
    if (across.length === 0) return;
    this.range = rows.reduce(including, this.range);
    const last = kind === 'history' ? this.end : along[along.length - 1];
    const [left, right] = logTime ? decades([across[0], Math.log10(last)]) : widen([across[0], last]);
    const [min, max] = pad(logValues ? decades(this.range) : this.range);
    this.plot.batch(() => {
      this.plot.setData([across, ...rows], false);
      this.plot.setScale('x', { min: left, max: right });
      this.plot.setScale('y', { min, max });
    });
  }

  destroy(): void {
    this.plot.destroy();
  }
}
