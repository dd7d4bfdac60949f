/** Problems on an interval as their fields state them, in SI units and with default options. */
import { describe, expect, test } from 'vitest';
import { erf, erfc } from '../src/equation/special.js';
import { doubts, INSULATED, solved, ZERO_ENDS } from './interval-support.js';

const { abs, exp, log, sqrt, PI } = Math;
const YEAR = 3.156e7;
const normal = (z) => erfc(-z / Math.SQRT2) / 2;
const over = (low, high, ...x) => ({
  domain: { x: [low, high] },
  boundary: x.length > 0 ? { x } : INSULATED,
});

/** The final state of a run that ends within a bound on its work. */
function finalOf(spec, end, options = {}) {
  let work = 0;
  const onStep = ({ space }) => {
    work += space.unknowns;
    if (work > 1e6) throw new Error('the run takes too much work');
  };
  return solved(spec, end, { ...options, onStep }).final;
}

function expectNear(value, exact, share = 1e-5) {
  expect(abs(value / exact - 1)).toBeLessThan(share);
}

describe('layers and narrow sources', () => {
  test('the electrolyte of a cell polarizes across its three porous layers', () => {
    const spec = {
      equations:
        'eps*u_t = dx(2.5e-10*eps^1.5*u_x) + 2e-4*if(x < 80e-6, 1/80e-6, if(x > 105e-6, -1/70e-6, 0))',
      definitions: { eps: 'if(x < 80e-6, 0.3, if(x < 105e-6, 0.45, 0.25))' },
      ...over(0, 175e-6),
      initial: 1000,
    };
    const final = finalOf(spec, 3600);
    const path = 40e-6 / 0.3 ** 1.5 + 25e-6 / 0.45 ** 1.5 + 35e-6 / 0.25 ** 1.5;
    expectNear(final.value('u', 0) - final.value('u', 175e-6), (2e-4 / 2.5e-10) * path);
  });

  test('a dopant enters a tenth of a micron of a wafer', () => {
    const final = finalOf(
      { equations: 'u_t = 1e-18*u_xx', ...over(0, 5e-4, 'u = 1e26', 'u_x = 0'), initial: 1e21 },
      3600,
    );
    for (const x of [1e-7, 4e-7]) expectNear(final.value('u', x), 1e21 + (1e26 - 1e21) * erfc(x / 1.2e-7));
  });

  test('a digital option, solved backward from its expiry, has the price of Black and Scholes', () => {
    const equations = 'u_t = -0.02*x^2*u_xx - 0.05*x*u_x + 0.05*u';
    const solution = solved(
      { equations, ...over(0, 500, 'u = 0', 'u = exp(0.05*t)'), initial: 'x > 100' },
      -0.25,
    );
    expectNear(solution.final.value('u', 95), exp(-0.0125) * normal((log(0.95) + 0.0075) / 0.1));
    expect(doubts(solution)).toEqual([]);
  });

  test('a column keeps all of a short injection', () => {
    const ends = over(0, 0.25, '2e-3*u - 1e-8*u_x = 2e-3*(t < 1)', 'u_x = 0');
    expectNear(
      finalOf({ equations: '3*u_t = 1e-8*u_xx - 2e-3*u_x', ...ends, initial: 0 }, 200).integral('3*u'),
      2e-3,
    );
  });

  test('a drug leaves a thin coating for the tissue', () => {
    const equations = 'u_t = dx(if(x < 1e-5, 1e-16, 1e-11)*u_x)';
    const final = finalOf(
      { equations, ...over(0, 1e-3, 'u_x = 0', 'u = 0'), initial: '100*(x < 1e-5)' },
      1e4,
    );
    expectNear(final.value('u', 9e-6), 100 - (100 / (1 + sqrt(1e-5))) * erfc(0.5));
  });

  test('an ice sheet reaches the basal temperature of Robin', () => {
    const spec = {
      equations: `u_t = 1.1e-6*u_xx + 0.1/${YEAR}*x/3000*u_x`,
      ...over(0, 3000, '-2.1*u_x = 0.05', 'u = 243'),
      initial: 243,
    };
    const scale = sqrt((2 * 1.1e-6 * 3000 * YEAR) / 0.1);
    expectNear(
      finalOf(spec, 3e6 * YEAR).value('u', 0),
      243 + (0.05 / 4.2) * sqrt(PI) * scale * erf(3000 / scale),
    );
  });

  test('an electrode turns all of one species into another that diffuses more slowly', () => {
    const spec = {
      equations: ['a_t = 1e-9*a_xx', 'b_t = 5e-10*b_xx'],
      ...over(0, 0.01, ['a = 0', '1e-9*a_x + 5e-10*b_x = 0'], ['a = 1', 'b = 0']),
      initial: { a: 1, b: 0 },
    };
    expectNear(finalOf(spec, 0.01).value('b', 0), Math.SQRT2, 2e-6);
  });

  test('an acid and a base meet in a sheet', () => {
    const closed = ['a_x = 0', 'b_x = 0'];
    const spec = {
      equations: ['a_t = 1e-9*a_xx - 1e8*a*b', 'b_t = 1e-9*b_xx - 1e8*a*b'],
      ...over(-0.01, 0.01, closed, closed),
      initial: { a: '100*(x < 0)', b: '10*(x > 0)' },
    };
    expectNear(finalOf(spec, 100).value('a', 2e-4), 55 * erfc(1e-4 / sqrt(1e-7)) - 10);
  });

  test('carriers settle across a step of the potential in the ratio of Boltzmann', () => {
    const spec = { definitions: { V: 'if(x < 0.5, 0, 2)' }, boundary: INSULATED, initial: 1 };
    expect(() => finalOf({ ...spec, equations: 'u_t = dx(u_x + u*V_x)' }, 50)).toThrow(
      'dx(exp(-V)*dx(u*exp(V)))',
    );
    const final = finalOf({ ...spec, equations: 'u_t = dx(exp(-V)*dx(u*exp(V)))' }, 50);
    expectNear(final.value('u', 0.2), 2 / (1 + exp(-2)));
  });

  test('a moving spot that is lit for a moment leaves its heat', () => {
    const spot = 'exp(-((x - 0.5*t + 0.3)/1e-4)^2)*(1 < t < 1.01)';
    const spec = { equations: `u_t = 1e-5*u_xx + 1e4*${spot}`, boundary: INSULATED, initial: 0 };
    expectNear(finalOf(spec, 10).integral('u'), 1e-2 * sqrt(PI));
  });

  test('a junction of p and n reaches equilibrium', () => {
    const contact = (n, p, sign) => [`n = ${n}`, `p = ${p}`, `V = ${sign}*0.02585*log(1e6)`];
    const spec = {
      equations: [
        'n_t = 3.6e-3*dx(n_x - n*V_x/0.02585)',
        'p_t = 1.2e-3*dx(p_x + p*V_x/0.02585)',
        '0 = V_xx + 1.546e-9*(p - n + if(x < 1e-6, -1e22, 1e22))',
      ],
      ...over(0, 2e-6, contact(1e10, 1e22, -1), contact(1e22, 1e10, 1)),
      initial: { n: 'if(x < 1e-6, 1e10, 1e22)', p: 'if(x < 1e-6, 1e22, 1e10)', V: 0 },
    };
    expectNear(finalOf(spec, 1e-5).value('n*p', 1e-6), 1e32, 1e-3);
  });

  test('a density contracts into a narrow well', () => {
    const spec = {
      equations: 'u_t = dx(1e-10*u_x + x*u)',
      ...over(-1, 1, ...ZERO_ENDS.x),
      initial: 'exp(-((x - 0.5)/0.05)^2)/(0.05*sqrt(pi))',
    };
    expectNear(finalOf(spec, 30).value('u', 0), 1 / sqrt(2e-10 * PI));
  });
});

describe('fronts and free boundaries', () => {
  /** Soil at 2 °C under a surface at −10 °C for 90 days, in degrees above the melting point. */
  function frost(melting) {
    const spec = {
      equations: '(2e6 + 1e8*exp(-((u - m)/0.05)^2)/(0.05*sqrt(pi)))*u_t = 2*u_xx',
      parameters: { m: melting },
      ...over(0, 20, 'u = m - 10', 'u = m + 2'),
      initial: 'm + 2',
    };
    return finalOf(spec, 7776000).value('u', 0.5) - melting;
  }
  /** Neumann's solution for a sharp front, whose constant solves exp(−λ²)·(10/erf λ − 2/erfc λ) = 50·λ·√π. */
  const FROZEN = -10 + (10 * erf(0.25 / sqrt(7.776))) / erf(0.2924186);

  test("soil freezes as Neumann's solution says", () => expectNear(frost(0), FROZEN, 1e-3));

  test('it does so in kelvin too', () => expectNear(frost(273.15), FROZEN, 1e-3));

  test('the tail of a traffic jam moves at the speed of Rankine and Hugoniot', () => {
    const spec = {
      equations: 'u_t = 5*u_xx - dx(30*u*(1 - u/0.15))',
      ...over(0, 1e4, 'u = 0.04', 'u = 0.15'),
      initial: 'if(x < 8000, 0.04, 0.15)',
    };
    expectNear(finalOf(spec, 600).value('u', 3200), 0.095, 2e-5);
  });

  test('a thin front crosses the domain at a loose tolerance with little work', () => {
    const spec = {
      equations: 'u_t = 2.5e-4*u_xx - u*u_x',
      ...over(0, 1, 'u = 1', 'u = 0'),
      initial: '(1 - tanh((x - 0.2)/1e-3))/2',
    };
    const onStep = ({ space }) => expect(space.unknowns).toBeLessThan(1000);
    expectNear(solved(spec, 1, { rtol: 1e-3, onStep }).final.value('u', 0.7), 0.5, 2e-2);
  });

  test('a population invades empty land at under twice the root of growth times diffusivity', () => {
    const final = finalOf(
      { equations: 'u_t = 1e-3*u_xx + u*(1 - u)', ...over(0, 10), initial: 'x < 0.1' },
      100,
    );
    expectNear(final.value('u', 5), 1, 1e-3);
    expect(abs(final.value('u', 7))).toBeLessThan(1e-3);
  });

  test('a flame that eats its fuel moves as the population does, whose empty state is 0 and not 1', () => {
    const [fuel, population] = [
      { equations: 'u_t = 1e-3*u_xx - u*(1 - u)', initial: 'x > 0.1' },
      { equations: 'u_t = 1e-3*u_xx + u*(1 - u)', initial: 'x < 0.1' },
    ].map((spec) => finalOf({ ...spec, ...over(0, 10) }, 15));
    expectNear(fuel.integral('1 - u'), population.integral('u'), 1e-6);
  });

  test('a biofilm takes up oxygen as the first integral of Monod kinetics says', () => {
    const spec = {
      equations: 'u_t = 2e-9*u_xx - 0.01*u/(1e-6 + u)',
      ...over(0, 1e-3, 'u = 0.2', 'u_x = 0'),
      initial: 0.2,
    };
    expectNear(finalOf(spec, 1e4).value('u_x', 0), -sqrt(1e7 * (0.2 - 1e-6 * log(1 + 2e5))), 1e-2);
  });

  test('a soil with the isotherm of Freundlich holds all that flows in', () => {
    const equations = '(1 + 0.7*(u + 1e-9)^-0.3)*u_t = 1e-7*u_xx - 1e-5*u_x';
    const final = finalOf({ equations, ...over(0, 1, 'u - 0.01*u_x = 1', 'u_x = 0'), initial: 0 }, 5e4);
    expectNear(final.integral('u + abs(u)^0.7'), 0.5, 1e-3);
  });
});
