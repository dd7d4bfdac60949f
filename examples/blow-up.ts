// Streams a run step by step, and keeps what was computed when the solution blows up.
import { models, SolveError, steps } from 'marchline';

const ignition = models.bratu({ parameters: { beta: 2 }, space: { kind: 'chebyshev', maxLength: 500 } });

try {
  let shown = 0;
  for (const state of steps(ignition)) {
    const centre = state.value('u', 0);
    if (centre < shown + 1) continue;
    console.log(`t = ${state.t.toFixed(6)}: u(0) = ${centre.toFixed(3)}, ${state.y.length} coefficients`);
    shown = centre;
  }
} catch (error) {
  if (!(error instanceof SolveError)) throw error;
  console.log(
    `${error.code} at t = ${error.t.toFixed(6)}; the mean was ${error.partial.final.integral('u') / 2}`,
  );
}
