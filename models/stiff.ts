/** The classic stiff ODEs, as in the Test Set for IVP Solvers of the University of Bari, and one with a knob. */
import type { TextOdeSpec } from '../src/problem/ode.js';
import type { Entry } from './model.js';

export const robertson: Entry<TextOdeSpec> = {
  summary: 'Three reactions whose rates span nine decades',
  spec: {
    equations: ["y1' = -k1*y1 + k3*y2*y3", "y2' = k1*y1 - k3*y2*y3 - k2*y2^2", "y3' = k2*y2^2"],
    parameters: { k1: 0.04, k2: 3e7, k3: 1e4 },
    initial: { y1: 1, y2: 0, y3: 0 },
    tspan: [0, 1e5],
  },
};

export const hires: Entry<TextOdeSpec> = {
  summary: 'The response of a plant to light, in eight species',
  spec: {
    equations: [
      "y1' = -1.71*y1 + 0.43*y2 + 8.32*y3 + 0.0007",
      "y2' = 1.71*y1 - 8.75*y2",
      "y3' = -10.03*y3 + 0.43*y4 + 0.035*y5",
      "y4' = 8.32*y2 + 1.71*y3 - 1.12*y4",
      "y5' = -1.745*y5 + 0.43*y6 + 0.43*y7",
      "y6' = -280*y6*y8 + 0.69*y4 + 1.71*y5 - 0.43*y6 + 0.69*y7",
      "y7' = 280*y6*y8 - 1.81*y7",
      "y8' = -280*y6*y8 + 1.81*y7",
    ],
    initial: { y1: 1, y2: 0, y3: 0, y4: 0, y5: 0, y6: 0, y7: 0, y8: 0.0057 },
    tspan: [0, 321.8122],
  },
};

export const vanDerPol: Entry<TextOdeSpec> = {
  summary: 'A relaxation oscillation, with two sudden jumps',
  spec: {
    equations: ["y1' = y2", "y2' = ((1 - y1^2)*y2 - y1)/epsilon"],
    parameters: { epsilon: 1e-6 },
    initial: { y1: 2, y2: 0 },
    tspan: [0, 2],
  },
};

export const oregonator: Entry<TextOdeSpec> = {
  summary: 'The Belousov–Zhabotinsky reaction',
  spec: {
    equations: ["y1' = s*(y2 + y1*(1 - q*y1 - y2))", "y2' = (y3 - (1 + y1)*y2)/s", "y3' = w*(y1 - y3)"],
    parameters: { s: 77.27, q: 8.375e-6, w: 0.161 },
    initial: { y1: 1, y2: 2, y3: 3 },
    tspan: [0, 360],
  },
};

export const protheroRobinson: Entry<TextOdeSpec> = {
  summary: 'The solution sin t, as stiff as lambda makes it',
  spec: {
    equations: "y' = lambda*(y - sin(t)) + cos(t)",
    parameters: { lambda: -1e6 },
    initial: { y: 0 },
    tspan: [0, 10],
  },
};
