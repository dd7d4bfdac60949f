/** The models on an interval. */
import type { Entry } from './model.js';

export const burgers: Entry = {
  summary: "Burgers' equation: a hump steepens into a front",
  spec: {
    // u*u_x, in the form whose central differences conserve energy.
    equations: 'u_t = nu*u_xx - (u*u_x + dx(u^2))/3',
    parameters: { nu: 3e-4 },
    domain: { x: [0, 1] },
    boundary: { x: ['u = 0', 'u = 0'] },
    initial: '1.5*x*(1 - x)^2',
    tspan: [0, 1.5],
  },
};

export const bratu: Entry = {
  summary: 'Solid-fuel ignition; it blows up for beta over 0.878',
  spec: {
    equations: 'u_t = u_xx + beta*exp(u)',
    parameters: { beta: 0.8 },
    domain: { x: [-1, 1] },
    boundary: { x: ['u = 0', 'u = 0'] },
    initial: 0,
    tspan: [0, 2],
  },
};

export const fisherKpp: Entry = {
  summary: 'Logistic growth with diffusion: a population invades',
  spec: {
    equations: 'u_t = u_xx + u*(1 - u)',
    domain: { x: [-4, 4] },
    boundary: { x: ['u = 1', 'u = 0'] },
    initial: '(4 - x)/8',
    tspan: [0, 5],
  },
};

export const heat: Entry = {
  summary: 'The heat equation: two sine modes decay',
  spec: {
    equations: 'u_t = kappa*u_xx',
    parameters: { kappa: 1 },
    domain: { x: [0, 1] },
    boundary: { x: ['u = 0', 'u = 0'] },
    initial: 'sin(pi*x) + sin(3*pi*x)/2',
    tspan: [0, 0.1],
  },
};

export const brusselator: Entry = {
  summary: 'An oscillating chemical reaction of two diffusing species',
  spec: {
    equations: ['u_t = A + u^2*v - (B + 1)*u + alpha*u_xx', 'v_t = B*u - u^2*v + alpha*v_xx'],
    parameters: { A: 1, B: 3, alpha: 0.02 },
    domain: { x: [0, 1] },
    boundary: {
      x: [
        ['u = 1', 'v = 3'],
        ['u = 1', 'v = 3'],
      ],
    },
    initial: { u: '1 + sin(2*pi*x)', v: 3 },
    tspan: [0, 10],
  },
};
