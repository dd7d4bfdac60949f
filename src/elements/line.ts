/** The elements as integrals and point values read them. */
import type { Line } from '../core/line.js';
import { lagrangeDerivatives } from '../linear/lagrange.js';
import { elementAt, placeOf, pointsOf } from './piecewise.js';
import { POINTS, THETA, WEIGHTS } from './reference.js';

export function elementLine(faces: Float64Array): Line {
  const count = pointsOf(faces);
  const [points, weights] = [new Float64Array(count), new Float64Array(count)];
  for (let at = 0; at < count; at++) {
    const element = Math.floor(at / POINTS);
    points[at] = placeOf(faces[element], faces[element + 1], at % POINTS);
    weights[at] = (faces[element + 1] - faces[element]) * WEIGHTS[at % POINTS];
  }
  return {
    count,
    points,
    weights,
    faces,
    perPiece: POINTS,
    rule(x, order) {
      const element = elementAt(faces, x);
      const width = faces[element + 1] - faces[element];
      const own = lagrangeDerivatives(THETA, (x - faces[element]) / width, order);
      return own.map((weight, j) => [element * POINTS + j, weight / width ** order]);
    },
  };
}
