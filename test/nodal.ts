import { solve } from 'marchline';

const AXES = ['x', 'y', 'z'];

/** The same entry for each of the first axes. */
export function perAxis(dimensions, entry) {
  return Object.fromEntries(AXES.slice(0, dimensions).map((axis) => [axis, entry(axis)]));
}

/** The largest error of a field at the nodes. */
export function nodalError(state, exact, field = 'u') {
  const points = state.axes.reduce(
    (all, axis) => all.flatMap((point) => [...axis].map((x) => [...point, x])),
    [[]],
  );
  const { data } = state.field(field);
  return points.reduce(
    (largest, point, i) => Math.max(largest, Math.abs(data[i] - exact(state.t, ...point))),
    0,
  );
}

/** The order that the error shows between n and 2n nodes. */
export function observedOrder(problemAt, exact, n, options = {}) {
  const [coarse, fine] = [n, 2 * n].map((count) => solve(problemAt(count), { rtol: 1e-7, ...options }).final);
  const step = (state) => state.axes[0][1] - state.axes[0][0];
  return Math.log(nodalError(coarse, exact) / nodalError(fine, exact)) / Math.log(step(coarse) / step(fine));
}
