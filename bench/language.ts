/** What the rewrites of the language cost, against the same problems expanded by hand. */
import { type PdeSpec, pde, solve } from 'marchline';
import { cpuSeconds, median, printTable } from './measure.js';

const [WARMING, ROUNDS] = [3, 11];
const SQUARE = { x: [0, 1], y: [0, 1] };
const GAUSSIAN = '3*exp(-x^2/8)';

/** What the two forms share, the form of the textbook, and the one by hand. */
const PAIRS: Record<string, [Partial<PdeSpec>, Partial<PdeSpec>, Partial<PdeSpec>]> = {
  u_tt: [
    { domain: { x: [0, 1] }, boundary: 'u = 0', tspan: [0, 4] },
    { equations: 'u_tt = u_xx - sin(u)', initial: { u: 'exp(-200*(x - 0.5)^2)', u_t: 0 } },
    { equations: ['u_t = v', 'v_t = u_xx - sin(u)'], initial: { u: 'exp(-200*(x - 0.5)^2)', v: 0 } },
  ],
  'div, grad': [
    { domain: SQUARE, boundary: 'periodic', initial: `1 + sin(2*pi*x)*cos(2*pi*y)/2`, tspan: [0, 0.1] },
    { equations: 'u_t = div(u*grad(u) - [1, 2]*u)' },
    { equations: 'u_t = dx(u*u_x - u) + dy(u*u_y - 2*u)' },
  ],
  complex: [
    { domain: { x: [-25, 25] }, boundary: 'periodic', tspan: [0, 10] },
    { equations: 'i*psi_t + psi_xx/2 + abs(psi)^2*psi = 0', complex: true, initial: 'sech(x)*exp(i*x)' },
    {
      equations: ['a_t = -b_xx/2 - (a^2 + b^2)*b', 'b_t = a_xx/2 + (a^2 + b^2)*a'],
      initial: { a: 'sech(x)*cos(x)', b: 'sech(x)*sin(x)' },
    },
  ],
  u_xxt: [
    { domain: { x: [-40, 60] }, boundary: 'periodic', tspan: [0, 10] },
    { equations: 'u_t + u_x + u*u_x - u_xxt = 0', initial: GAUSSIAN },
    {
      equations: ['m_t = -u_x - u*u_x', 'm = u - u_xx'],
      definitions: { start: GAUSSIAN },
      initial: { u: 'start', m: 'start - start_xx' },
    },
  ],
  spherical: [
    { domain: { r: [0.1, 1] }, boundary: { r: ['u_r = 0', 'u = 0'] }, initial: 1, tspan: [0, 0.3] },
    { equations: 'u_t = div((1 + u)*grad(u))', coordinates: 'spherical' },
    { equations: 'u_t = dr(r^2*(1 + u)*u_r)/r^2' },
  ],
  'order 6': [
    { domain: SQUARE, boundary: 'periodic', initial: { u: `sin(2*pi*x)*cos(2*pi*y)` }, tspan: [0, 0.1] },
    { equations: 'u_t = lap(1e-6*lap(lap(u)) + 0.1*u^3)' },
    {
      equations: ['u_t = lap(w)', 'w = 1e-6*lap(lap(u)) + 0.1*u^3'],
      initial: { u: `sin(2*pi*x)*cos(2*pi*y)`, w: 0 },
    },
  ],
};

export function language(): void {
  const rows = Object.entries(PAIRS).map(([form, [shared, ...forms]]) => {
    // The two take turns, so that a busy machine slows them alike.
    const rounds = Array.from({ length: WARMING + ROUNDS }, () =>
      forms.map((own) => cpuSeconds(() => solve(pde({ ...shared, ...own } as PdeSpec)))),
    ).slice(WARMING);
    return {
      form,
      'by hand, s': median(rounds.map(([, byHand]) => byHand)),
      ratio: median(rounds.map(([written, byHand]) => written / byHand)),
    };
  });
  printTable('CPU time of each form, over that of the same problem expanded by hand', rows);
}
