/** The invariant torus of a forced oscillator, after Cao, Haynes and Trummer. */
import type { Entry } from './model.js';

export const torus: Entry = {
  summary: 'The forced Van der Pol oscillator in polar form: r(x, y) settles on its invariant torus',
  spec: {
    // Orbits follow x' = f1, y' = f2 and r' = g. They carry the surface r(x, y) with them.
    equations: 'r_t = g - f1*r_x - f2*r_y',
    parameters: { omega: Math.sqrt(0.84), beta: 0.32, lambda: 0.4 },
    definitions: {
      p: '(r*cos(y))^3/3 - r*cos(y)',
      f1: 'omega',
      f2: '-1 + (lambda*p*sin(y) + beta*cos(y)*cos(x))/r',
      g: '-lambda*p*cos(y) + beta*sin(y)*cos(x)',
    },
    domain: { x: [0, 2 * Math.PI], y: [0, 2 * Math.PI] },
    boundary: { x: 'periodic', y: 'periodic' },
    initial: 2,
    space: { kind: 'fourier', n: 64 },
    tspan: [0, 100],
  },
};
