/** Where the points of a domain lie in a Cartesian box, so that a field that is smooth there is smooth at a centre or a pole too. */
import {
  add,
  apply,
  constant,
  coordinate,
  type Expression,
  mul,
  neg,
  ONE,
  scaled,
} from '../equation/expression.js';
import { isAngle } from '../equation/metric.js';
import type { Vocabulary } from './vocabulary.js';

export interface Embedding {
  /** The sides of the box, and whether the domain closes on itself along each. */
  readonly sides: readonly { readonly length: number; readonly periodic: boolean }[];
  /** The Cartesian coordinates of a point, and of those that a symmetry of the domain makes the same point. */
  readonly images: readonly (readonly Expression[])[];
}

/** A periodic sector is turned into a full circle at most so many times. */
const MOST_SECTORS = 24;

export function embeddingOf({ domain, metric, periodic = [] }: Vocabulary): Embedding {
  const { radial, polar, azimuth } = metric;
  const lengths = domain.map(([low, high]) => high - low);
  const [inner, outer] = radial === undefined ? [1, 1] : domain[radial];
  const straight = (axis: number, scale = 1): Embedding['sides'][number] => ({
    length: scale * lengths[axis],
    periodic: periodic[axis] === true,
  });
  const sectors =
    azimuth !== undefined && periodic[azimuth] ? Math.round((2 * Math.PI) / lengths[azimuth]) : 1;
  const closes = (axis: number): boolean =>
    axis === azimuth && sectors <= MOST_SECTORS && isAngle(sectors * lengths[axis], 2 * Math.PI);
  const curved = [radial, polar, azimuth].filter((axis) => axis !== undefined);
  if (
    curved.length === 0 ||
    curved.some((axis) => periodic[axis] && !closes(axis)) ||
    (sectors > 1 && inner > 0 && polar === undefined)
  ) {
    // Angles count by their arcs at the least radius, where the waves are shortest.
    const scales = domain.map((_, axis) => (axis === polar || axis === azimuth ? inner || outer : 1));
    return {
      sides: scales.map((scale, axis) => straight(axis, scale)),
      images: [scales.map((scale, axis) => scaled(scale, coordinate(axis)))],
    };
  }
  const r = radial === undefined ? ONE : coordinate(radial);
  const [distance, ...height] =
    polar === undefined ? [r] : (['sin', 'cos'] as const).map((f) => mul(r, apply(f, coordinate(polar))));
  const around =
    azimuth === undefined
      ? [[distance], ...(metric.poles.length > 0 ? [[neg(distance)]] : [])]
      : Array.from({ length: sectors }, (_, turn) => {
          const angle = add(coordinate(azimuth), constant(turn * lengths[azimuth]));
          return (['cos', 'sin'] as const).map((f) => mul(distance, apply(f, angle)));
        });
  const others = [...domain.keys()].filter((axis) => !curved.includes(axis));
  const across = {
    length: curved.length === 1 && radial !== undefined && inner > 0 ? outer - inner : 2 * outer,
    periodic: false,
  };
  return {
    sides: [...[...around[0], ...height].map(() => across), ...others.map((axis) => straight(axis))],
    images: around.map((plane) => [...plane, ...height, ...others.map(coordinate)]),
  };
}
