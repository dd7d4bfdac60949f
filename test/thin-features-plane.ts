/** The seeded thin features in a plane: those of an interval drawn out along a second axis, and some that vary along both. */
import { erf } from '../src/equation/special.js';
import { drawn, FAMILIES, probes, settingOf } from './thin-features.js';

const { exp, log, sqrt } = Math;

/** The feature lies across x or across y. The other axis is insulated or periodic, and diffuses too. */
function drawnOut(family, seed, rtol) {
  const { spec, options, exact, points } = drawn(family, seed, rtol);
  const { L, T, between, decades } = settingOf(seed + 50);
  const [turned, periodic, depth] = [between(0, 1) < 0.5, between(0, 1) < 0.5, L * decades(-1, 1)];
  const [along, across] = turned ? ['y', 'x'] : ['x', 'y'];
  const renamed = JSON.parse(
    JSON.stringify(spec).replace(/\b(u_|d)?(x+)\b/g, (_, head = '', xs) => head + along.repeat(xs.length)),
  );
  const flat = `u_${across} = 0`;
  return {
    spec: {
      ...renamed,
      equations: `${renamed.equations} + E*u_${across}${across}`,
      parameters: { ...renamed.parameters, E: (depth * depth * decades(-2, 1)) / T },
      domain: { ...renamed.domain, [across]: [0, depth] },
      boundary: { ...renamed.boundary, [across]: periodic ? 'periodic' : [flat, flat] },
    },
    options,
    exact: (x, y) => exact(turned ? y : x),
    points: points.map((x) => (turned ? [0.3 * depth, x] : [x, 0.3 * depth])),
  };
}

const INSULATED = { x: ['u_x = 0', 'u_x = 0'], y: ['u_y = 0', 'u_y = 0'] };
const COLD = { x: ['u = 0', 'u = 0'], y: ['u = 0', 'u = 0'] };

/** E₁(z) + log z, which is finite at 0. */
function ein(z) {
  if (z > 25) return log(z);
  let [term, total] = [1, 0];
  for (let k = 1; k < 120; k++) {
    term *= z / k;
    total += term * Array.from({ length: k }, (_, i) => 1 / (i + 1)).reduce((a, b) => a + b);
  }
  return exp(-z) * total - 0.5772156649015329;
}

/** Each gets a square, and a feature at (c, c) unless it names a place. */
const PLANAR = {
  'a narrow spot that spreads': ({ c, inner: w, T, A, decades }) => {
    const first = w * decades(-1, 0);
    return {
      equations: 'u_t = D*lap(u)',
      parameters: { D: (w * w - first * first) / (4 * T), first },
      boundary: COLD,
      initial: 'A*exp(-((x - c)^2 + (y - c)^2)/first^2)',
      exact: (x, y) => A * (first / w) ** 2 * exp(-((x - c) ** 2 + (y - c) ** 2) / (w * w)),
    };
  },
  'a narrow spot, soon after it is lit': ({ c, inner: w, T, A, decades }) => {
    const first = w * decades(-1, -0.1);
    const D = (w * w - first * first) / (4 * T);
    return {
      equations: 'u_t = D*lap(u) + q*exp(-((x - c)^2 + (y - c)^2)/first^2)',
      parameters: { D, first, q: (4 * D * A) / (first * first) },
      boundary: INSULATED,
      initial: 0,
      exact(x, y) {
        const square = (x - c) ** 2 + (y - c) ** 2;
        return A * (ein(square / (w * w)) - ein(square / (first * first)) + 2 * log(w / first));
      },
    };
  },
  'a warm patch': ({ c, inner, T, A, decades }) => {
    const [d, w] = [c + inner, inner * decades(-1, -0.1)];
    const strip = (x) => (erf((x - c) / w) - erf((x - d) / w)) / 2;
    return {
      equations: 'u_t = D*lap(u)',
      parameters: { D: (w * w) / (4 * T), d },
      boundary: INSULATED,
      initial: 'if(c < x < d, if(c < y < d, A, 0), 0)',
      exact: (x, y) => A * strip(x) * strip(y),
    };
  },
  'a quenched corner': ({ a, w, T, A }) => ({
    equations: 'u_t = D*lap(u)',
    parameters: { D: (w * w) / (4 * T) },
    boundary: { x: ['u = 0', 'u_x = 0'], y: ['u = 0', 'u_y = 0'] },
    initial: 'A',
    exact: (x, y) => A * erf((x - a) / w) * erf((y - a) / w),
    place: a,
  }),
};

function planar(family, seed, rtol) {
  const setting = settingOf(seed);
  const { a, b, c, w, T, A } = setting;
  const { exact, place = c, parameters, ...rest } = PLANAR[family](setting);
  const inside = (x) => Math.min(b, x);
  return {
    spec: { ...rest, parameters: { A, c, ...parameters }, domain: { x: [a, b], y: [a, b] } },
    options: { tspan: [0, T], rtol, atol: 1e-3 * rtol * A },
    exact,
    points: probes(setting, [place]).flatMap((x) => [
      [x, x],
      [x, inside(place + w / sqrt(8))],
    ]),
  };
}

export const PLANE_FAMILIES = [...Object.keys(FAMILIES), ...Object.keys(PLANAR)];

/** The last two digits of a seed are its family. */
export function drawnInPlane(seed, rtol) {
  const family = PLANE_FAMILIES[seed % 100];
  return family in PLANAR ? planar(family, seed, rtol) : drawnOut(family, seed, rtol);
}
