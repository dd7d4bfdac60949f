// A rod heated at one end for a while, and radiating at the other: a pulse in t and a nonlinear condition.
import { pde, solve } from 'marchline';

const rod = pde({
  equations: 'T_t = dx(k*T_x)',
  parameters: { emissivity: 0.5 },
  definitions: { k: '(1 + T)/2', heating: 'if(t < 0.5, 4*sin(2*pi*t)^2, 0)' },
  domain: { x: [0, 1] },
  boundary: { x: ['-k*T_x = heating', '-k*T_x = emissivity*(T^4 - 1)'] },
  initial: 1,
});

for (const state of solve(rod, { tspan: [0, 2], saveAt: [0, 0.25, 0.5, 1, 2] }).states) {
  console.log(
    `t = ${state.t}: ends at ${state.value('T', 0).toFixed(5)} and ${state.value('T', 1).toFixed(5)}`,
  );
}
