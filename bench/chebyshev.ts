/** The Chebyshev space: time to accuracy, and the cost of a Jacobian product. */
import { models, solve } from 'marchline';
import { ChebyshevSystem } from '../src/chebyshev/system.js';
import { Problem } from '../src/core/problem.js';
import { emptyStats } from '../src/core/stats.js';
import { vectors } from '../src/core/workspace.js';
import { borrowWorkspace } from '../src/kernels/pool.js';
import { medianSeconds, printTable, referenceCase } from './measure.js';

function timeToAccuracy(): void {
  const { x, u } = referenceCase<{ x: number[]; u: number[] }>('pde1d', 'burgers-nu3e-04-T1.5');
  const rows = [1e-4, 1e-6, 1e-8, 1e-10].map((rtol) => {
    const run = () => solve(models.burgers(), { rtol, atol: rtol / 100 });
    const { final, stats } = run();
    const error = Math.max(...x.map((point, i) => Math.abs(final.value('u', point) - u[i])));
    return { rtol, error, length: final.y.length, steps: stats.steps, seconds: medianSeconds(run) };
  });
  printTable('Burgers on Chebyshev, nu = 3e-4, T = 1.5', rows);
}

function jacobianProduct(): void {
  const workspace = borrowWorkspace();
  const tolerance = { rtol: 1e-6, atol: Float64Array.of(1e-9) };
  const context = { workspace, stats: emptyStats(), tolerance, span: [0, 1] as const, warn: console.warn };
  const start = Problem.modelOf(models.burgers()).discretize(context);
  const rows = [10, 12, 14, 16, 18].map((power) => {
    const n = 2 ** power;
    const system = new ChebyshevSystem((start.system as ChebyshevSystem).basis.form, n, context);
    const [y, v, out] = vectors(workspace, 3, n);
    const jacobian = system.jacobian();
    y.set(start.y);
    v.set(v.map((_, k) => Math.sin(k) / (1 + k)));
    jacobian.update(0, y);
    const seconds = medianSeconds(() => jacobian.apply(1, v, out), { budget: 0.2 });
    return { n, milliseconds: 1e3 * seconds, 'ns per n log₂ n': (1e9 * seconds) / (n * power) };
  });
  workspace.release();
  printTable('One Jacobian product for Burgers', rows);
}

export function chebyshev(): void {
  timeToAccuracy();
  jacobianProduct();
}
