/** Grids and custom right-hand sides: time to accuracy, and how the work grows with the grid. */
import { models, ode, solve } from 'marchline';
import { medianSeconds, printTable } from './measure.js';
import { BRATU, HEAT } from './problems.js';

function diffusionAsFunction(): void {
  const n = 20_000;
  const rhs = (_t: number, y: Float64Array, out: Float64Array): void => {
    for (let i = 0; i < n; i++)
      out[i] = (n + 1) ** 2 * ((i > 0 ? y[i - 1] : 0) - 2 * y[i] + (i < n - 1 ? y[i + 1] : 0));
  };
  const initial = Float64Array.from({ length: n }, (_, i) => Math.sin((Math.PI * (i + 1)) / (n + 1)));
  const run = () => solve(ode({ rhs, initial }), { tspan: [0, 0.1] });
  const { final, stats } = run();
  const decay = Math.exp(-0.4 * ((n + 1) * Math.sin(Math.PI / (2 * n + 2))) ** 2);
  const error = initial.reduce(
    (largest, value, i) => Math.max(largest, Math.abs(final.y[i] - decay * value)),
    0,
  );
  printTable('Diffusion given only as rhs', [
    { unknowns: n, error, calls: stats.rhsEvaluations, seconds: medianSeconds(run) },
  ]);
}

export function grids(): void {
  const rows = [BRATU, HEAT].map((problem) => ({
    problem: problem.name,
    ...problem.timeTo(1e-5, 'radau'),
    'error against stored values at rtol 1e-8': problem.storedError(problem.run(1e-8).final.y),
  }));
  printTable('radau to a relative error of 1e-5', rows);
  diffusionAsFunction();
}

export function scaling(): void {
  const cases = [20, 40, 100].flatMap((n) => [
    { problem: 'Bratu', n, make: models.bratu3d, atol: BRATU.scale * 1e-3 },
    { problem: 'heat', n, make: models.heat3d, atol: HEAT.scale * 1e-3 },
  ]);
  const rows = cases.map(({ problem, n, make, atol }) => {
    const { stats } = solve(make({ space: { kind: 'grid', n } }), { rtol: 1e-3, atol });
    return {
      problem: `${problem} ${n}³`,
      steps: stats.steps,
      'Krylov iterations per solve': stats.krylovIterations / stats.linearSolves,
      seconds: stats.seconds,
      'peak MB of the process': Math.round(process.resourceUsage().maxRSS / 1024),
    };
  });
  printTable('radau at rtol 1e-3 as the grid grows, one run each', rows);
}
