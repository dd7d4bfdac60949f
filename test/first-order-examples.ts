import { pde } from 'marchline';

/** The coefficients of a·u_x + b·u_y + c·u = f in the six examples of Cao, Haynes and Trummer. */
const COEFFICIENTS = [
  ['1', '100', '1'],
  ['1', '10 + exp(2*sin(2*x + y))', '1'],
  ['1', '10 + exp(2*sin(2*x + y))', '1 - sin(x)^2'],
  ['1', '1 + exp(2*sin(2*x + y))', '1'],
  ['cos(3*x + 4*y)', '10 + exp(2*sin(2*x + y))', '10*(1 + sin(x + y))'],
  ['cos(x + y)', 'sin(x - y)', '10'],
];

/** Its steady state is exp(sin x + cos y). */
export function example(number, n) {
  const [a, b, c] = COEFFICIENTS[number - 1];
  return pde({
    equations: 'u_t = a*(U_x - u_x) + b*(U_y - u_y) + c*(U - u)',
    definitions: { a, b, c, U: 'exp(sin(x) + cos(y))' },
    domain: { x: [0, 2 * Math.PI], y: [0, 2 * Math.PI] },
    boundary: { x: 'periodic', y: 'periodic' },
    initial: 0,
    space: { n },
  });
}
