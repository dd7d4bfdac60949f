/** The averages of a function over the cells. */
import { forEachPoint } from '../core/reading.js';
import { rowMajor, volume } from '../core/shape.js';
import type { Interval, Lattice } from '../core/state.js';
import { GAUSS } from './face.js';

/** By the number of axes, from one: the most points at which a function is sampled. */
const MOST_POINTS = [2 ** 17, 2 ** 20, 2 ** 21];
/** A cell is cut into at most so many parts along an axis, so that a jump inside it has about its place. */
const MOST_PARTS = 32;

export interface Averages {
  readonly values: Float64Array;
  /** Of the samples. */
  readonly range: Interval;
}

/** `breaks` has, for each axis, the places where the function is known to jump. `most` bounds the parts of a cell. */
export function averagesOf(
  sample: (lattice: Lattice) => Float64Array,
  domain: readonly Interval[],
  shape: readonly number[],
  breaks: readonly (readonly number[])[] = [],
  most = MOST_PARTS,
): Averages {
  const room = (MOST_POINTS[shape.length - 1] / volume(shape)) ** (1 / shape.length);
  const rule =
    room >= 3 || shape.length === 1
      ? GAUSS
      : ([-1, 1].map((sign) => [0.5 + sign / Math.sqrt(12), 0.5]) as number[][]);
  const parts = Math.max(1, Math.min(most, Math.floor(room / rule.length)));
  const rules = domain.map(([low, high], axis) => {
    const count = shape[axis] * parts;
    const cuts = (breaks[axis] ?? [])
      .map((x) => ((x - low) / (high - low)) * count)
      .filter((x) => x > 0 && x < count);
    const ends = Float64Array.from(new Set([...Array(count + 1).keys(), ...cuts])).sort();
    const points = Array.from(ends.subarray(1)).flatMap((to, i) =>
      rule.map(([share, weight]) => ({
        place: ends[i] + share * (to - ends[i]),
        weight: (weight * (to - ends[i])) / parts,
        cell: Math.floor(ends[i] / parts),
      })),
    );
    return { points, places: Float64Array.from(points, ({ place }) => low + ((high - low) * place) / count) };
  });
  const lattice = rules.map(({ places }) => places);
  const [samples, strides] = [sample(lattice), rowMajor(shape)];
  const values = new Float64Array(volume(shape));
  let [least, largest] = [Infinity, -Infinity];
  forEachPoint(lattice, (at, _, indices) => {
    let [cell, weight] = [0, 1];
    for (let axis = 0; axis < indices.length; axis++) {
      const point = rules[axis].points[indices[axis]];
      cell += point.cell * strides[axis];
      weight *= point.weight;
    }
    values[cell] += weight * samples[at];
    least = Math.min(least, samples[at]);
    largest = Math.max(largest, samples[at]);
  });
  return {
    values: values.map((value) => Math.max(least, Math.min(largest, value))),
    range: [least, largest],
  };
}
