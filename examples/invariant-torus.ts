// The invariant torus of your own system. Write it as two angles and a radius, x' = f1, y' = f2 and r' = g. A surface
// r(x, y) that orbits never leave is then a steady state of r_t = g - f1*r_x - f2*r_y.
import { type PdeSpec, pde, steadyState } from 'marchline';

/** A limit cycle of radius 1 and frequency √2, pushed by a force of strength beta and frequency 1. */
function forcedCycle(beta: number, initial: PdeSpec['initial']): PdeSpec {
  return {
    equations: 'r_t = g - f1*r_x - f2*r_y',
    parameters: { beta },
    definitions: { f1: '1', f2: 'sqrt(2) - beta*cos(x)*sin(y)/r', g: 'r*(1 - r^2) + beta*cos(x)*cos(y)' },
    domain: { x: [0, 2 * Math.PI], y: [0, 2 * Math.PI] },
    boundary: { x: 'periodic', y: 'periodic' },
    initial,
    space: { kind: 'fourier', n: 33 },
  };
}

// Each torus is the start for the next.
let start: PdeSpec['initial'] = 1;
for (const beta of [0.1, 0.2, 0.3, 0.4]) {
  const torus = steadyState(pde(forcedCycle(beta, start)));
  const [least, most] = [Math.min(...torus.y), Math.max(...torus.y)].map((r) => r.toFixed(5));
  console.log(
    `beta = ${beta}: r from ${least} to ${most}, in ${torus.stats.nonlinearIterations} Newton steps`,
    ...torus.warnings,
  );
  start = torus.field('r');
}
