/** A PNG picture of the first field of a run. */
import { encode } from 'fast-png';
import { InputError } from '../../src/core/errors.js';
import type { State } from '../../src/core/state.js';
import { writeWhole } from '../files.js';
import type { OpenSink, RunInfo } from '../output/sink.js';
import { axisNames } from './axis-names.js';
import { Bitmap } from './bitmap.js';
import { viridis } from './colour-map.js';
import { detailedAxis, statesWithDetail } from './detail.js';
import { drawAxes, drawCaption, drawHeatMap } from './figure.js';
import { historyOf, type MapAxis, sliceOf } from './raster.js';
import { formatNumber, pad, rangeOf, shareOf, widen } from './scale.js';
import { subgrid, Thinned } from './thinning.js';

const WIDTH = 900;
const HEIGHT = 720;
/** By the number of axes, from one. More would not show at this size. */
const MOST_NODES = [2100, 700, 700];

interface Kept {
  readonly t: number;
  readonly values: Float64Array;
  readonly state?: State;
}

/** The frames as they are, or else sampled anew on an axis that shows their thin fronts. */
function inDetail(
  frames: readonly Kept[],
  axes: readonly MapAxis[],
  field: string,
): [readonly Kept[], readonly MapAxis[]] {
  const states = statesWithDetail(frames);
  if (!states) return [frames, axes];
  const { nodes } = detailedAxis(axes[0].nodes, states, [field], 2 * MOST_NODES[0]);
  const sampled = states.map((state) => ({
    t: state.t,
    values: Float64Array.from(nodes, (x) => state.value(field, x)),
  }));
  return [sampled, [{ ...axes[0], nodes }]];
}

function drawProfile(bitmap: Bitmap, { name, nodes }: MapAxis, field: string, values: Float64Array): void {
  const [across, up] = [widen(rangeOf(nodes)), pad(rangeOf(values))];
  const box = drawAxes(bitmap, { name, range: across }, { name: field, range: up }, bitmap.width - 40);
  const point = (i: number): [number, number] => [
    box.left + shareOf(nodes[i], across) * box.width,
    box.top + (1 - shareOf(values[i], up)) * box.height,
  ];
  for (let i = 0; i < nodes.length; i++) bitmap.line(...point(Math.max(0, i - 1)), ...point(i), viridis(0.3));
}

export function checkDrawable({ axes }: RunInfo): void {
  if (axes.length === 0)
    throw new InputError(
      'a PNG picture needs a space axis, and an ODE has none; write an .html report to plot it',
    );
}

export const openPng: OpenSink = (path, info) => {
  checkDrawable(info);
  const dimension = info.axes.length;
  const grid = subgrid({ ...info, axes: info.axes.slice(0, 2) }, MOST_NODES[dimension - 1]);
  const names = axisNames(info);
  const gridAxes = grid.axes.map((nodes, axis): MapAxis => ({ name: names[axis], nodes }));
  const depth = info.axes[2]?.length ?? 1;
  const middle = depth >> 1;
  const [name] = info.fields;
  const history = new Thinned<Kept>(dimension === 1 ? HEIGHT : 2);

  const draw = (bitmap: Bitmap, frames: readonly Kept[], axes: readonly MapAxis[]): string[] => {
    const last = frames.at(-1);
    if (!last) return ['no snapshot was saved'];
    if (dimension === 1 && frames.length > 1) {
      const [times, profiles] = [frames.map(({ t }) => t), frames.map(({ values }) => values)];
      drawHeatMap(bitmap, historyOf(axes[0], times, profiles), {
        name,
        range: rangeOf(profiles.flatMap(rangeOf)),
      });
      return [];
    }
    if (dimension === 1) drawProfile(bitmap, axes[0], name, last.values);
    else drawHeatMap(bitmap, sliceOf(last.values, axes), { name, range: rangeOf(last.values) });
    const slice = dimension === 3 ? [`${names[2]} = ${formatNumber(info.axes[2][middle])}`] : [];
    return [`t = ${formatNumber(last.t, 6)}`, ...slice];
  };

  return {
    write({ t, values: [field], state }) {
      history.add({
        t,
        state,
        values: Float64Array.from(grid.offsets, (offset) => field[offset * depth + middle]),
      });
    },
    close({ failure }) {
      const bitmap = new Bitmap(WIDTH, HEIGHT);
      const caption = draw(bitmap, ...inDetail(history.items, gridAxes, name));
      drawCaption(bitmap, [...caption, ...(failure === undefined ? [] : ['the run failed'])].join(', '));
      writeWhole(path, encode({ width: WIDTH, height: HEIGHT, data: bitmap.data, channels: 4 }));
    },
  };
};
