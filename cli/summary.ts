/** A solution as text for people, and as JSON for programs. */
import ops from 'ndarray-ops';
import type { SolveError } from '../src/core/errors.js';
import type { Solution } from '../src/core/solution.js';
import type { State } from '../src/core/state.js';
import { plot } from './plot.js';

const SHOWN_POINTS = [0.1, 0.3, 0.5, 0.7, 0.9];

function rounded(value: number): string {
  return `${Number(value.toPrecision(8))}`;
}

/** A field along x, through the middle of the other axes. */
function profile(solution: Solution, field: string): string[] {
  const { final, states } = solution;
  const [[low, high], ...others] = final.domain;
  const middle = others.map(([a, b]) => (a + b) / 2);
  const curve = (state: State) => (x: number) => state.value(field, x, ...middle);
  const [first = final] = states;
  const legend = `${field} at t = ${rounded(first.t)} (·) and at t = ${rounded(final.t)} (*)`;
  const values = SHOWN_POINTS.map((share) => {
    const x = low + share * (high - low);
    return `  ${field}(${[x, ...middle].map(rounded).join(', ')}) = ${rounded(curve(final)(x))}`;
  });
  const nodal = final.field(field);
  const range = `  from ${rounded(ops.inf(nodal))} to ${rounded(ops.sup(nodal))} at the nodes`;
  return [legend, ...plot([low, high], { '·': curve(first), '*': curve(final) }), '', ...values, range, ''];
}

export function summary(name: string, solution: Solution): string {
  const { final, stats } = solution;
  return [
    `${name} at t = ${rounded(final.t)}, ${final.y.length} unknowns`,
    '',
    ...final.fields.flatMap((field) => profile(solution, field)),
    `${stats.steps} steps (${stats.rejectedSteps} more rejected) in ${stats.seconds.toFixed(3)} s`,
    `${stats.rhsEvaluations} right-hand sides, ${stats.jacobians} Jacobians, ${stats.factorizations} factorizations`,
    `${stats.nonlinearIterations} nonlinear iterations, ${stats.linearSolves} linear solves, ${stats.krylovIterations} Krylov iterations`,
  ].join('\n');
}

export function toJson(name: string, { final, warnings, stats }: Solution, failure?: SolveError): string {
  return JSON.stringify({
    model: name,
    t: final.t,
    axes: final.axes.map((axis) => [...axis]),
    fields: Object.fromEntries(final.fields.map((field) => [field, [...final.field(field).data]])),
    warnings,
    stats,
    failure: failure && { code: failure.code, message: failure.message },
  });
}
