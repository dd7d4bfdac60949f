/** The models in a cube, from Botchev's tests of waveform relaxation. */
import type { Entry } from './model.js';

const cube = { x: [0, 1], y: [0, 1], z: [0, 1] };
const cold = ['u = 0', 'u = 0'];

export const bratu3d: Entry = {
  summary: 'Ignition with very uneven diffusion and a circling source',
  spec: {
    equations: 'u_t = 1e4*u_xx + 1e2*u_yy + u_zz + C*exp(u) + circling + if(t <= 5e-5, C*u0, 0)',
    parameters: { C: 3e4 },
    definitions: {
      u0: 'exp(-100*((x - 0.2)^2 + (y - 0.4)^2 + (z - 0.5)^2))',
      x0: '0.5 + 0.3*cos(2000*pi*t)',
      y0: '0.5 + 0.3*sin(2000*pi*t)',
      circling: 'exp(-100*((x - x0)^2 + (y - y0)^2 + (z - 0.5)^2))',
    },
    domain: cube,
    boundary: { x: cold, y: cold, z: cold },
    initial: 'u0',
    space: { kind: 'grid', n: 40 },
    tspan: [0, 1e-4],
  },
};

export const heat3d: Entry = {
  summary: 'Heat whose conductivity vanishes with the temperature',
  spec: {
    equations: 'u_t = dx(k*u_x) + dy(k/10*u_y) + dz(k/10*u_z)',
    definitions: { k: 'u/300' },
    domain: cube,
    boundary: { x: 'periodic', y: ['u = 900', 'u = 300'], z: ['u_z = 0', 'u_z = 0'] },
    initial: '1800*exp(-60*((x - 0.5)^2 + (y - 0.5)^2 + (z - 0.5)^2))',
    space: { kind: 'grid', n: 40 },
    tspan: [0, 0.1],
  },
};
