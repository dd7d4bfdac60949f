/** The words of the language give way to a program's own names, so that one written before them means what it meant. */
import { ode, pde, solve, solveBvp } from 'marchline';
import { expect, test } from 'vitest';

const WORDS =
  'grad div dot dt dr r theta phi n i re im arg conj mean integral curl norm real complex scalars u_n u_r u_re u_im u_theta'.split(
    ' ',
  );

/** Each gives a name the meaning of the number 2, and says how to write that number with it. */
const ROLES = {
  parameter: (name) => [{ parameters: { [name]: 2 } }, name],
  definition: (name) => [{ definitions: { [name]: '1 + 1' } }, name],
  function: (name) => [{ functions: { [name]: (a) => 2 * a } }, `${name}(1)`],
};

const [domain, tspan] = [{ x: [0, 1] }, [0, 0.1]];
const OPTIONS = { rtol: 1e-4 };

/** Each has the solution exp(−2t)·(1 + x), or 1 + x + x², and returns its error. */
const USES = {
  pde(names, two) {
    const boundary = { x: [`u = exp(-${two}*t)`, `u = ${two}*u_x`] };
    const spec = { ...names, equations: `u_t = u_xx - ${two}*u`, domain, boundary, initial: `${two}/2 + x` };
    const { final } = solve(pde({ ...spec, space: { n: 5 }, tspan }), OPTIONS);
    return final.value('u', 0.5) - 1.5 * Math.exp(-0.2);
  },
  ode(names, two) {
    const { final } = solve(ode({ ...names, equations: `u' = -${two}*u`, initial: two, tspan }), OPTIONS);
    return final.value('u') - 2 * Math.exp(-0.2);
  },
  solveBvp(names, two) {
    const conditions = ['u(0) = 1', "u'(1) = 3"];
    return solveBvp({ ...names, equations: `u'' = ${two}`, domain, conditions }).value('u', 0.5) - 1.75;
  },
};

const cases = Object.keys(USES).flatMap((use) => Object.keys(ROLES).map((role) => [use, role]));

test.each(cases)('in %s, a %s may have the name of any word', (use, role) => {
  const plain = USES[use](...ROLES[role]('own'));
  expect(Math.abs(plain)).toBeLessThan(1e-4);
  for (const word of WORDS) expect([word, USES[use](...ROLES[role](word))]).toEqual([word, plain]);
});

const FIELDS = {
  pde(name) {
    const equations = [`u_t = u_xx + ${name}`, `${name}_t = -2*${name}`];
    const boundary = { x: ['u_x = 0', `u = (1 - ${name})/2`] };
    const problem = pde({
      equations,
      domain,
      boundary,
      initial: { u: 0, [name]: 1 },
      space: { n: 5 },
      tspan,
    });
    return solve(problem, OPTIONS).final.integral(name) - Math.exp(-0.2);
  },
  ode(name) {
    const problem = ode({
      equations: [`u' = ${name}`, `${name}' = -u`],
      initial: { u: 0, [name]: 1 },
      tspan,
    });
    return solve(problem, OPTIONS).final.value(name) - Math.cos(0.1);
  },
  solveBvp(name) {
    const equations = [`u' = ${name}`, `${name}' = 2`];
    const conditions = ['u(0) = 1', 'u(1) = 3'];
    return solveBvp({ equations, domain, conditions }).value(name, 0.5) - 2;
  },
  'a lone equation'(name) {
    const problem = pde({ equations: `${name}_t = -2*${name}`, domain, initial: 1, space: { n: 5 }, tspan });
    return solve(problem, OPTIONS).final.value(name, 0.5) - Math.exp(-0.2);
  },
};

test.each(Object.keys(FIELDS))('in %s, a field may have the name of any word', (use) => {
  const plain = FIELDS[use]('own');
  expect(Math.abs(plain)).toBeLessThan(1e-4);
  for (const word of WORDS) expect([word, FIELDS[use](word)]).toEqual([word, plain]);
});
