// A Fisher–KPP front with moving boundary data, checked against its closed form.
import { pde, solve } from 'marchline';

const front = pde({
  equations: 'u_t = u_xx + u*(1 - u)',
  definitions: { exact: '(1 + exp(x/sqrt(6) - 5*t/6))^-2' },
  domain: { x: [-10, 10] },
  boundary: { x: ['u = exact', 'u = exact'] },
  initial: 'exact',
});

for (const rtol of [1e-4, 1e-7, 1e-10]) {
  const { final, stats } = solve(front, { tspan: [0, 3], rtol, atol: rtol / 100 });
  const error = Math.abs(final.value('u', 5) - (1 + Math.exp(5 / Math.sqrt(6) - 2.5)) ** -2);
  console.log(
    `rtol ${rtol}: error ${error.toExponential(1)}, ${final.y.length} coefficients, ${stats.steps} steps`,
  );
}
