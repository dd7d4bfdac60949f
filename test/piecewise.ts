import { ChebyshevLayout } from '../src/chebyshev/layout.js';
import { interpolateSecondKind, secondKindPoints } from '../src/chebyshev/series.js';

/** A layout of one field u with pieces, which reads `f(x, order, piece, t)`. It counts the views that it builds. */
export function piecewiseLayout(faces, f) {
  const domain = [[faces[0], faces.at(-1)]];
  const at = (t, x, order = 0) => {
    const piece = faces.slice(0, -1).findLastIndex((face) => face <= x);
    return f(x, order, piece, t);
  };
  return {
    views: 0,
    fields: ['u'],
    domain,
    adaptive: true,
    resolution: { kind: 'elements', axes: [{ faces }], offsets: [0, faces.length] },
    pieces: () => [Float64Array.from(faces)],
    axes: () => [Float64Array.from(faces)],
    nodal: ({ t }) => Float64Array.from(faces, (x) => at(t, x)),
    value: ({ t }, _field, [x], orders) => at(t, x, orders?.[0]),
    integral: () => Number.NaN,
    describe: () => 'u',
    view({ t }) {
      this.views++;
      const y = interpolateSecondKind(secondKindPoints(domain[0], 3).map((x) => at(t, x)));
      return { y, layout: new ChebyshevLayout(['u'], domain, 3) };
    },
  };
}
