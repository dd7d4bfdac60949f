// Your own method, compared with ours: linearly implicit Euler, extrapolated from one step and two half steps.
// It needs only F and solves with σM − J, so it runs on every space.
import { compare, type Method, models } from 'marchline';

const extrapolatedEuler: Method = {
  name: 'extrapolated Euler',
  start({ system }) {
    const { workspace, size } = system;
    const [slope, change, middle, coarse, weights] = Array.from({ length: 5 }, () => workspace.vector(size));
    const jacobian = system.jacobian();
    const solver = jacobian.shifted();

    /** to = from + (M/h − J)⁻¹ F(t, from), with the solver factored for that h. */
    const euler = (t: number, from: Float64Array, to: Float64Array): boolean => {
      system.rhs(t, from, slope);
      const solved = solver.solve(slope, change, { relative: 1e-8, absolute: 0 });
      workspace.add(from, 1, change, to);
      return solved;
    };

    return {
      errorOrder: 2,
      attempt({ h, y, next, time }) {
        jacobian.update(time(0), y);
        const solved =
          solver.factor(1 / h) &&
          euler(time(1), y, coarse) &&
          solver.factor(2 / h) &&
          euler(time(0.5), y, middle) &&
          euler(time(1), middle, next);
        if (!solved) return 'no-convergence';
        workspace.add(next, -1, coarse, change);
        workspace.add(next, 1, change, next);
        system.errorWeights(y, next, weights);
        return workspace.norm(change, weights);
      },
      interpolant: ({ y, next }) => ({ vectors: [y, next], weights: (theta) => [1 - theta, theta] }),
    };
  },
};

const rows = compare(models.hires(), {
  methods: [extrapolatedEuler, 'ros2', 'radau'],
  tolerances: [1e-3, 1e-5],
});
for (const { method, rtol, error, stats, failure } of rows) {
  console.log(
    `${method} at rtol ${rtol}:`,
    failure ?? `error ${error.toExponential(1)} in ${stats.steps} steps`,
  );
}
