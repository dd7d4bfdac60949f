/** The invariant torus: its time by default, and Table VII of Cao, Haynes and Trummer. */
import { models, steadyState } from 'marchline';
import { Problem } from '../src/core/problem.js';
import { emptyStats } from '../src/core/stats.js';
import { vectors } from '../src/core/workspace.js';
import { borrowWorkspace } from '../src/kernels/pool.js';
import { choicesOf, SteadyLinear } from '../src/nonlinear/steady-linear.js';
import { readKrylov } from '../src/steady/krylov-option.js';
import { medianSeconds, printTable } from './measure.js';

const NEWTON_STEPS = 7;

/** For each N, its ν/c̄, and the published products without and with the preconditioner. */
const PUBLISHED: [n: number, factor: number, products: Record<string, number[]>][] = [
  [
    32,
    3,
    { 'bicgstab(2)': [6432, 208], 'bicgstab(8)': [5312, 352], 'gmres(10)': [9911, 275], cgnr: [11644] },
  ],
  [
    64,
    10,
    { 'bicgstab(2)': [12396, 780], 'bicgstab(8)': [11248, 912], 'gmres(10)': [20944, 1529], cgnr: [22908] },
  ],
];

/** The paper's iteration: seven full Newton steps from r = 2, each solved to N·1e-9. A star marks a solve that gave up. */
function products(
  n: number,
  krylov: string,
  options: { preconditioner?: string; preconditionerFactor?: number },
): string {
  const [workspace, stats] = [borrowWorkspace(), emptyStats()];
  const tolerance = { rtol: 1e-6, atol: Float64Array.of(1e-9) };
  const { system, y } = Problem.modelOf(models.torus({ space: { n } })).discretize({
    workspace,
    stats,
    tolerance,
    span: [0, 0],
    choices: choicesOf(options),
    warn() {},
  });
  const linear = new SteadyLinear(system, { ...options, ...readKrylov(krylov, undefined) }, stats);
  const [residual, correction] = vectors(workspace, 2, system.size);
  let solved = true;
  for (let step = 0; step < NEWTON_STEPS; step++) {
    system.rhs(0, y, residual);
    linear.update(0, y, 0);
    // The last update is under the paper's stopping bound, and is solved only as far as rounding allows.
    solved =
      linear.solve(residual, correction, Math.max(n * 1e-9, 1e-11 / workspace.norm(residual))) && solved;
    workspace.add(y, 1, correction, y);
  }
  workspace.release();
  return `${stats.krylovIterations}${solved ? '' : '*'}`;
}

export function torus(): void {
  printTable(
    'steadyState(models.torus())',
    [32, 64, 128].map((n) => {
      const run = () => steadyState(models.torus({ space: { n } }));
      return { N: n, 'products on all lattices': run().stats.krylovIterations, seconds: medianSeconds(run) };
    }),
  );
  const rows = PUBLISHED.flatMap(([n, preconditionerFactor, published]) =>
    Object.entries(published).map(([krylov, [plain, preconditioned]]) => ({
      N: n,
      method: krylov,
      'no preconditioner': `${products(n, krylov, { preconditioner: 'none' })} (${plain})`,
      "the paper's": preconditioned
        ? `${products(n, krylov, { preconditionerFactor })} (${preconditioned})`
        : '–',
      'our default': preconditioned ? products(n, krylov, {}) : '–',
    })),
  );
  printTable(
    'Table VII: products with J in seven Newton steps, the published count in brackets; * gave up on a solve',
    rows,
  );
}
