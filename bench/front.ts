/** Burgers' equation with a front that grows thin: default options, beside uniform grids at the same true error. */
import { pde, type SolveOptions, type State, solve } from 'marchline';
import { medianSeconds, printTable } from './measure.js';
import { runPython } from './python.js';

const VISCOSITIES = [1e-2, 1e-3, 1e-4, 1e-5, 1e-6];
const END = 1;
/** The mean error that all sides must reach in the race. */
const TARGET = 1e-5;
const TOLERANCES = [1e-2, 3e-3, 1e-3, 3e-4, 1e-4, 3e-5, 1e-5, 3e-6, 1e-6];
/** A search ends once a run takes this many seconds. */
const PATIENCE = 20;

type Space = Parameters<typeof pde>[0]['space'];

/** A rule for the mean over [0, 1] that resolves the front, and the solution at its points. */
interface Truth {
  readonly points: number[];
  readonly weights: number[];
  readonly values: number[];
}

function burgers(nu: number, space?: Space): ReturnType<typeof pde> {
  return pde({
    // The form with a flux is the more accurate one on a grid.
    equations: space ? 'u_t = nu*u_xx - dx(u^2/2)' : 'u_t = nu*u_xx - u*u_x',
    parameters: { nu },
    domain: { x: [0, 1] },
    boundary: { x: ['u = 0', 'u = 0'] },
    initial: 'sin(2*pi*x) + sin(pi*x)/2',
    tspan: [0, END],
    space,
  });
}

/** Cole and Hopf's integral over the whole line, on which the initial data are odd and periodic. */
function exact(nu: number, x: number): number {
  const step = Math.sqrt(nu) / 6;
  const exponents = new Float64Array(Math.ceil(6 / step)).map((_, i) => {
    const y = x - 3 + i * step;
    const potential = -(Math.cos(2 * Math.PI * y) + Math.cos(Math.PI * y)) / (2 * Math.PI);
    return -(potential + (x - y) ** 2 / (2 * END)) / (2 * nu);
  });
  const largest = exponents.reduce((a, b) => Math.max(a, b));
  let [moment, mass] = [0, 0];
  for (const [i, exponent] of exponents.entries()) {
    const weight = Math.exp(exponent - largest);
    moment += ((3 - i * step) / END) * weight;
    mass += weight;
  }
  return moment / mass;
}

function truthOf(nu: number): Truth {
  let [low, high] = [0.7, 0.99];
  while (high - low > nu) {
    const middle = (low + high) / 2;
    if (exact(nu, middle) > 0.3) low = middle;
    else high = middle;
  }
  const near = Array.from({ length: 401 }, (_, i) => low + nu * Math.sinh((i - 200) / 15));
  const even = Array.from({ length: 401 }, (_, i) => i / 400);
  const points = [...even, ...near.filter((x) => x > 0 && x < 1)].sort((a, b) => a - b);
  const weights = points.map((x, i) => ((points[i + 1] ?? x) - (points[i - 1] ?? x)) / 2);
  return { points, weights, values: points.map((x) => exact(nu, x)) };
}

function meanError({ weights, values }: Truth, found: ArrayLike<number>): number {
  return weights.reduce((sum, weight, i) => sum + weight * Math.abs(found[i] - values[i]), 0);
}

function valuesOf(state: State, { points }: Truth): Float64Array {
  return state.sample('u', { x: points }).data;
}

function byDefault(nu: number, truth: Truth): Record<string, string | number> {
  let most = 0;
  const onStep = (state: State): void => {
    most = Math.max(most, state.space.unknowns);
  };
  const { final, stats } = solve(burgers(nu), { onStep });
  const found = valuesOf(final, truth);
  return {
    ν: nu.toExponential(0),
    space: final.space.kind,
    'most unknowns': most,
    'at the end': final.space.unknowns,
    steps: stats.steps,
    'mean error': meanError(truth, found),
    'largest error': Math.max(...truth.values.map((value, i) => Math.abs(found[i] - value))),
    seconds: medianSeconds(() => solve(burgers(nu)), { runs: 5, budget: 2 }),
  };
}

/** The seconds of a run at the loosest tolerance that reaches the target. */
function loosest(truth: Truth, problem: ReturnType<typeof pde>, options: SolveOptions = {}): number {
  for (const rtol of TOLERANCES) {
    const run = (): ReturnType<typeof solve> => solve(problem, { ...options, rtol, atol: rtol / 100 });
    const { final, stats } = run();
    if (meanError(truth, valuesOf(final, truth)) <= TARGET)
      return stats.seconds > 2 ? stats.seconds : medianSeconds(run);
    if (stats.seconds > PATIENCE) break;
  }
  return Infinity;
}

/** The fewest nodes, on a ladder of factors √2, that leave a third of the target to the error in time. */
function fewestNodes(nu: number, truth: Truth): number | undefined {
  for (let n = Math.max(256, 2 ** Math.floor(Math.log2(0.25 / nu))); ; n = Math.round(n * Math.SQRT2)) {
    const deadline = performance.now() + 1000 * PATIENCE;
    const signal = {
      get aborted(): boolean {
        return performance.now() > deadline;
      },
    } as AbortSignal;
    try {
      const { final } = solve(burgers(nu, { kind: 'grid', n }), { rtol: 1e-6, signal });
      if (meanError(truth, valuesOf(final, truth)) <= (2 * TARGET) / 3) return n;
    } catch (error) {
      if (signal.aborted) return undefined;
      throw error;
    }
  }
}

function lsoda(nu: number, n: number, truth: Truth): number {
  for (const rtol of TOLERANCES) {
    const args = [nu, n, END, rtol, JSON.stringify(truth.points)].map(String);
    const run = runPython<{ seconds: number; values: number[] }>('scipy_front.py', args);
    if (run && meanError(truth, run.values) <= TARGET) return run.seconds;
    if (!run || run.seconds > PATIENCE) break;
  }
  return Infinity;
}

function raced(nu: number, truth: Truth): Record<string, string | number> {
  const ours = loosest(truth, burgers(nu));
  const n = fewestNodes(nu, truth);
  const onGrid = (method: 'radau' | 'bdf'): number =>
    n ? loosest(truth, burgers(nu, { kind: 'grid', n }), { method }) : Infinity;
  const [grid, scipy] = [Math.min(onGrid('radau'), onGrid('bdf')), n ? lsoda(nu, n, truth) : Infinity];
  const shown = (value: number): string | number => (value < Infinity ? value : '–');
  return {
    ν: nu.toExponential(0),
    automatic: ours,
    nodes: n ?? '–',
    'best on the grid': shown(grid),
    'LSODA on the grid': shown(scipy),
    'grid ÷ automatic': shown(grid / ours),
    'LSODA ÷ automatic': shown(scipy / ours),
  };
}

export function front(): void {
  const truths = VISCOSITIES.map(truthOf);
  printTable(
    'A thin front, with default options',
    VISCOSITIES.map((nu, i) => byDefault(nu, truths[i])),
  );
  printTable(
    `Seconds to a mean error of ${TARGET}`,
    VISCOSITIES.map((nu, i) => raced(nu, truths[i])),
  );
}
