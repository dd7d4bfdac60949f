/** Waveform relaxation and ROS2 beside the figures of Botchev (2023). */
import { models, type SolveOptions, solve, type WaveformOptions, waveform } from 'marchline';
import { printTable } from './measure.js';
import { BRATU, type GridProblem, HEAT, relativeError } from './problems.js';

/** For each viscosity and N: the published iterations and errors at T = 0.5, 1 and 1.5. */
const BURGERS: [nu: number, n: number, iterations: number[], errors: number[]][] = [
  [3e-4, 500, [5, 7, 10], [5.17e-6, 2.03e-5, 5.31e-5]],
  [3e-4, 1000, [5, 7, 10], [5.06e-6, 2.0e-5, 5.3e-5]],
  [3e-4, 2000, [5, 7, 11], [5.07e-6, 2.0e-5, 4.38e-5]],
  [3e-4, 4000, [5, 8, 11], [5.06e-6, 4.82e-6, 4.38e-5]],
  [3e-5, 500, [5, 7, 13], [1.82e-5, 2.26e-5, 1.1e-4]],
  [3e-5, 1000, [5, 7, 12], [6.2e-6, 2.25e-5, 1.07e-4]],
  [3e-5, 2000, [5, 7, 12], [5.29e-6, 2.22e-5, 1.06e-4]],
  [3e-5, 4000, [5, 8, 12], [5.24e-6, 5.52e-6, 1.07e-4]],
];

function burgersTables(): void {
  const method = waveform({ splitting: 'frozen', blockSize: 7, samples: 100, residualTolerance: 1e-3 });
  const shown = (errors: number[]): string => errors.map((error) => error.toExponential(1)).join(', ');
  const rows = BURGERS.map(([nu, n, iterations, errors]) => {
    const problem = models.burgers({ parameters: { nu }, space: { kind: 'grid', n } });
    const runs = [0.5, 1, 1.5].map((end) => {
      const { final, stats } = solve(problem, { tspan: [0, end], step: end, method });
      return {
        stats,
        error: relativeError(final.y, solve(problem, { tspan: [0, end], rtol: 1e-10 }).final.y),
      };
    });
    return {
      nu,
      N: n,
      iterations: runs.map(({ stats }) => stats.nonlinearIterations).join(', '),
      'published iterations': iterations.join(', '),
      errors: shown(runs.map(({ error }) => error)),
      'published errors': shown(errors),
    };
  });
  printTable("Botchev's Tables 1 and 2: Burgers in one window, to T = 0.5, 1 and 1.5", rows);
}

type Published = [iterations: number, error: number, seconds: number];

function row(
  problem: GridProblem,
  label: string,
  options: SolveOptions,
  published: Published,
): Record<string, string | number> {
  const { final, stats } = problem.run(1e-5, options);
  return {
    problem: `${problem.name}, T = ${problem.end}`,
    method: label,
    'iterations or steps': stats.nonlinearIterations || stats.steps,
    'published count': published[0],
    error: problem.error(final.y),
    'published error': published[1],
    seconds: stats.seconds,
    'published seconds': published[2],
  };
}

function cubeTables(): void {
  const [short, long] = [5e-5, 1e-3].map((end) => BRATU.until(end));
  const relaxed = (
    problem: GridProblem,
    windows: number,
    blockSize: number,
    relativeResidual: number,
    published: Published,
  ) => {
    const options: WaveformOptions = { splitting: 'frozen', blockSize, samples: 100, relativeResidual };
    const label = `waveform, ${windows} × m = ${blockSize}, tol ${relativeResidual.toExponential()}`;
    return row(problem, label, { method: waveform(options), step: problem.end / windows }, published);
  };
  const stepped = (problem: GridProblem, ...published: Published) =>
    row(problem, 'ros2', { method: 'ros2', step: problem.end / published[0] }, published);
  printTable("Botchev's Tables 3 and 5 at 40³, one run each", [
    relaxed(short, 1, 4, 1e-2, [2, 1.17e-4, 6.3]),
    relaxed(short, 1, 5, 1e-4, [3, 4.04e-5, 12.9]),
    stepped(short, 320, 2.36e-4, 225),
    stepped(short, 640, 5.73e-7, 442),
    relaxed(BRATU, 1, 4, 1e-3, [3, 2.09e-5, 10.4]),
    relaxed(BRATU, 1, 5, 1e-3, [3, 1.38e-5, 11.1]),
    stepped(BRATU, 320, 1.51e-5, 201),
    stepped(BRATU, 640, 7.51e-6, 401),
    relaxed(long, 20, 5, 1e-3, [46, 1.34e-5, 148]),
    relaxed(long, 10, 5, 1e-3, [30, 1.19e-5, 102]),
    stepped(long, 3200, 2.19e-6, 2007),
    relaxed(HEAT, 10, 6, 1e-2, [52, 1.3e-4, 387]),
    relaxed(HEAT, 10, 10, 1e-2, [52, 5.91e-5, 448]),
    stepped(HEAT, 250, 7.26e-5, 347),
    stepped(HEAT, 500, 2.02e-5, 821),
  ]);
}

export function botchev(): void {
  burgersTables();
  cubeTables();
}
