/** Problems on an interval whose solutions are known, each with its field u. */
const { exp, sin, cos, PI, sqrt, tanh, cosh } = Math;

export const CLOSED_FORMS = {
  'a travelling front with moving boundary data': {
    spec: {
      equations: 'u_t = u_xx + u*(1 - u)',
      definitions: { exact: '(1 + exp(x/sqrt(6) - 5*t/6))^-2' },
      domain: { x: [-10, 10] },
      boundary: { x: ['u = exact', 'u = exact'] },
      initial: 'exact',
      tspan: [0, 4],
    },
    exact: (x, t) => (1 + exp(x / sqrt(6) - (5 * t) / 6)) ** -2,
  },
  'a thin viscous shock': {
    spec: {
      equations: 'u_t = 0.02*u_xx - u*u_x',
      definitions: { exact: '0.5 - 0.5*tanh((x - t/2)/0.08)' },
      domain: { x: [-1, 1] },
      boundary: { x: ['u = exact', 'u_x = exact_x'] },
      initial: 'exact',
      tspan: [0, 1],
    },
    exact: (x, t) => 0.5 - 0.5 * tanh((x - t / 2) / 0.08),
  },
  'decay with a Robin and a nonlinear condition': {
    spec: {
      equations: 'u_t = u_xx',
      domain: { x: [0, 1] },
      boundary: { x: ['u - u_x = exp(-t)', 'u_x + u^3 = -exp(-t)*sin(1) + (exp(-t)*cos(1))^3'] },
      initial: 'cos(x)',
      tspan: [0, 1],
    },
    exact: (x, t) => exp(-t) * cos(x),
  },
  'nonlinear diffusion with a source': {
    spec: {
      equations: 'u_t = dx(u*u_x) + cos(x + t) - cos(x + t)^2 + exact*sin(x + t)',
      definitions: { exact: '2 + sin(x + t)' },
      domain: { x: [0, 3] },
      boundary: { x: ['u*u_x = exact*cos(t)', 'u = exact'] },
      initial: 'exact',
      tspan: [0, 2],
    },
    exact: (x, t) => 2 + sin(x + t),
  },
  'a standing wave, as two fields': {
    spec: {
      equations: ['u_t = v', 'v_t = u_xx'],
      domain: { x: [0, 1] },
      boundary: { x: ['u = 0', 'u = 0'] },
      initial: { u: 'sin(pi*x)', v: 0 },
      tspan: [0, 1.1],
    },
    exact: (x, t) => sin(PI * x) * cos(PI * t),
  },
  'advection from an inflow': {
    spec: {
      equations: 'u_t = -u_x',
      domain: { x: [0, 2] },
      boundary: { x: ['u = sin(-3*t)', []] },
      initial: 'sin(3*x)',
      tspan: [0, 1],
    },
    exact: (x, t) => sin(3 * (x - t)),
  },
  'a soliton of the third-order KdV equation': {
    spec: {
      equations: 'u_t = -u_xxx - 6*u*u_x',
      definitions: { exact: 'sech((x - t)/2)^2/2' },
      domain: { x: [-6, 6] },
      boundary: { x: ['u = exact', ['u = exact', 'u_x = exact_x']] },
      initial: 'exact',
      tspan: [0, 1],
    },
    exact: (x, t) => 0.5 / cosh((x - t) / 2) ** 2,
  },
  'fourth-order decay': {
    spec: {
      equations: 'u_t = -u_xxxx',
      domain: { x: [0, PI] },
      boundary: {
        x: [
          ['u = 0', 'u_xx = 0'],
          ['u = 0', 'u_x = 2*exp(-16*t) - exp(-t)'],
        ],
      },
      initial: 'sin(x) + sin(2*x)',
      tspan: [0, 0.2],
    },
    exact: (x, t) => exp(-t) * sin(x) + exp(-16 * t) * sin(2 * x),
  },
  'a constraint that starts out wrong': {
    spec: {
      equations: ['u_t = w_xx', '0 = w + u_xx'],
      domain: { x: [0, PI] },
      boundary: {
        x: [
          ['u_x = 0', 'w_x = 0'],
          ['u_x = 0', 'w_x = 0'],
        ],
      },
      initial: { u: 'cos(x)', w: 0 },
      tspan: [0, 1],
    },
    exact: (x, t) => exp(-t) * cos(x),
  },
};
