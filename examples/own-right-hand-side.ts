// A ring of 2000 stiffly coupled oscillators, given only as a function. The band is found and factored.
import { ode, solve } from 'marchline';

const count = 2000;
const coupling = 1e5;

const ring = ode({
  rhs(_t, phase, out) {
    for (let i = 0; i < count; i++) {
      const [before, after] = [phase[(i + count - 1) % count], phase[(i + 1) % count]];
      out[i] = 1 + coupling * (Math.sin(before - phase[i]) + Math.sin(after - phase[i]));
    }
  },
  initial: Array.from({ length: count }, (_, i) => Math.cos((2 * Math.PI * i) / count)),
});

const { final, stats } = solve(ring, { tspan: [0, 2] });
console.log(`the phases have closed up to ${(final.y[0] - final.y[count / 2]).toFixed(5)}`);
console.log(`${stats.steps} steps, ${stats.rhsEvaluations} calls of rhs`);
