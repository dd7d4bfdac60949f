/**
 * A grid as integrals and point values read it within equations. They extrapolate to an end and read no ghost, since a
 * boundary condition may itself hold them.
 */
import type { Line } from '../core/line.js';
import { lagrangeDerivatives } from '../linear/lagrange.js';
import type { Axis } from './axis.js';

export function gridLine(axis: Axis): Line {
  const { interval, count, step, gaps, periodic } = axis;
  const points = axis.nodes(0, count);
  const weights = new Float64Array(count).fill(step);
  for (const side of periodic ? [] : [0, 1].filter((one) => gaps[one] === 1)) {
    weights[side === 0 ? 0 : count - 1] += step;
    weights[side === 0 ? 1 : count - 2] -= step / 2;
  }
  return {
    count,
    points,
    weights,
    faces: [...(gaps[0] > 0 ? [interval[0]] : []), ...points, interval[1]],
    perPiece: 2,
    rule(x, order) {
      const place = (x - interval[0]) / step - gaps[0];
      const between = order === 0 && (periodic || (place >= 0 && place <= count - 1));
      const width = between ? 2 : Math.min(count, order + 3);
      const centred = Math.floor(place + 1 - width / 2);
      const first = periodic ? centred : Math.max(0, Math.min(count - width, centred));
      const own = lagrangeDerivatives([...Array(width).keys()], place - first, order);
      return own.map((weight, k) => [(first + k + count) % count, weight / step ** order]);
    },
  };
}
