/**
 * Seeded problems on an interval with one thin feature each, and their closed forms. A family gets a drawn setting,
 * and returns a spec, the solution at the end, and the places where that has detail.
 */
import { pde, solve } from 'marchline';
import { erf, erfc } from '../src/equation/special.js';
import { random } from './support.js';

const { abs, exp, max, min, sqrt, tanh, PI } = Math;
const INSULATED = ['u_x = 0', 'u_x = 0'];
const COLD = ['u = 0', 'u = 0'];
/** A run of this many diffusion times of the whole domain has reached its steady state. */
const SETTLED = 100;

export function settingOf(seed) {
  const next = random(Math.imul(seed ^ (seed << 13), 0x9e3779b1) >>> 0);
  const between = (low, high) => low + ((high - low) * (next() + 1)) / 2;
  const decades = (low, high) => 10 ** between(low, high);
  const [L, T, A] = [decades(-9, 6), decades(-6, 9), decades(-12, 12)];
  const a = next() < -0.5 ? 0 : L * between(-3, 2);
  const [b, c, w] = [a + L, a + L * between(0.05, 0.95), L * decades(-7, -1)];
  const side = next() < 0 ? -1 : 1;
  // A feature of this width at c does not reach the ends.
  const inner = min(w, min(c - a, b - c) / 7);
  return { a, b, c, w, inner, side, L, T, A, between, decades };
}

/** The end at which a layer forms, and the conditions in their order. */
function atEnd({ a, b, side }, near, far) {
  return side > 0 ? { end: a, boundary: [near, far] } : { end: b, boundary: [far, near] };
}

/** A front of the given profile in z = ±(x − c − v·t)/w, with the ends held at its values. */
function front({ c, w, side, T }, equations, parameters, travel, text, profile) {
  const v = (side * travel) / T;
  return {
    equations,
    parameters: { ...parameters, v, side },
    definitions: { z: 'side*(x - c - v*t)/w', front: text },
    boundary: ['u = front', 'u = front'],
    initial: 'front',
    exact: (x) => profile((side * (x - c - v * T)) / w),
    places: [c + v * T],
  };
}

function room({ a, b, c, side }) {
  return 0.9 * (side > 0 ? b - c : c - a);
}

/** The steady state between cold ends, from a second integral of the source. */
function steadySource({ a, b, c, L, T, A }, text, twice, parameters = {}) {
  return {
    equations: `u_t = D*u_xx + q*${text}`,
    parameters: { D: (SETTLED * L * L) / T, q: (SETTLED * A * L) / T, ...parameters },
    boundary: COLD,
    initial: 0,
    exact: (x) => (A / L) * ((twice(a) * (b - x) + twice(b) * (x - a)) / L - twice(x)),
    places: [c],
  };
}

export const FAMILIES = {
  'a layer at an end whose value is broken': (s) => {
    const { w, T, A } = s;
    const B = s.side * s.between(0, 1) < 0.5 ? 0 : A * s.between(-3, 3);
    const { end, boundary } = atEnd(s, 'u = A + B', 'u_x = 0');
    return {
      equations: 'u_t = D*u_xx',
      parameters: { D: (w * w) / (4 * T), B },
      boundary,
      initial: 'B',
      exact: (x) => B + A * erfc(abs(x - end) / w),
      places: [end],
    };
  },
  'a layer at an end whose flux is broken': (s) => {
    const { w, T, A, side } = s;
    const { end, boundary } = atEnd(s, `u_x = ${-side}*A/w`, 'u = 0');
    const shape = (z) => exp(-z * z) / sqrt(PI) - z * erfc(z);
    return {
      equations: 'u_t = D*u_xx',
      parameters: { D: (w * w) / (4 * T) },
      boundary,
      initial: 0,
      exact: (x) => A * shape(abs(x - end) / w),
      places: [end],
    };
  },
  'a layer from a jump in the data': ({ c, inner: w, side, T, A }) => ({
    equations: 'u_t = D*u_xx',
    parameters: { D: (w * w) / (4 * T) },
    boundary: INSULATED,
    initial: side > 0 ? 'if(x < c, A, 0)' : 'if(x > c, A, 0)',
    exact: (x) => (A / 2) * erfc((side * (x - c)) / w),
    places: [c],
  }),
  'a layer where two materials touch': ({ c, inner: w, T, A, decades }) => {
    const [capacity, thinner] = [decades(-2, 2), decades(-1, 0)];
    const touch = A / (1 + capacity * thinner);
    return {
      equations: 'if(x < c, 1, C)*u_t = dx(if(x < c, D, K)*u_x)',
      parameters: { D: (w * w) / (4 * T), C: capacity, K: (capacity * (thinner * w) ** 2) / (4 * T) },
      boundary: INSULATED,
      initial: 'if(x < c, A, 0)',
      exact: (x) => (x < c ? A + (touch - A) * erfc((c - x) / w) : touch * erfc((x - c) / (thinner * w))),
      places: [c],
    };
  },
  'a film of poor conductor in a wall': ({ a, b, c, inner: w, L, T, A, decades }) => {
    const [d, share] = [c + w, (w / L) * decades(-1, 1)];
    const resistance = (x) => min(x, c) - a + (min(max(x, c), d) - c) / share + max(x - d, 0);
    return {
      equations: 'u_t = dx(D*if(c < x < d, share, 1)*u_x)',
      parameters: { D: (SETTLED * L * L) / T, d, share },
      boundary: ['u = 0', 'u = A'],
      initial: 0,
      exact: (x) => (A * resistance(x)) / resistance(b),
      places: [c, d],
    };
  },
  'a layer where a flow leaves': (s) => {
    const { a, b, w, side, L, T, A } = s;
    const [speed, [entry, exit]] = [(SETTLED * L) / T, side > 0 ? [a, b] : [b, a]];
    return {
      equations: 'u_t = D*u_xx - v*u_x + q',
      parameters: { D: speed * w, v: side * speed, q: (A * speed) / L },
      boundary: COLD,
      initial: 0,
      exact: (x) => A * (abs(x - entry) / L - (exp(-abs(x - exit) / w) - exp(-L / w)) / (1 - exp(-L / w))),
      places: [exit],
    };
  },
  "Burgers' front": (s) => {
    const { w, T, A } = s;
    const travel = min(room(s), w * s.decades(0, 7));
    const parameters = { D: (travel * w) / (2 * T) };
    const equation = 'u_t = D*u_xx - 2*v*u*u_x/A';
    return front(s, equation, parameters, travel, 'A*(1 - tanh(z))/2', (z) => (A * (1 - tanh(z))) / 2);
  },
  "Nagumo's front": (s) => {
    const { w, T, A } = s;
    const [travel, alpha] = [min(room(s), w * s.decades(0, 2)), s.between(0.1, 0.4)];
    const k = travel / (T * w * (0.5 - alpha));
    const equation = 'u_t = D*u_xx + k*u*(1 - u/A)*(u/A - alpha)';
    const parameters = { D: (k * w * w) / 2, k, alpha };
    return front(s, equation, parameters, travel, 'A*(1 - tanh(z/2))/2', (z) => A / (1 + exp(z)));
  },
  "Fisher's front": (s) => {
    const { w, T, A } = s;
    const travel = min(room(s), w * s.between(1, 10));
    const k = (1.2 * travel) / (w * T);
    const equation = 'u_t = D*u_xx + k*u*(1 - u/A)';
    const parameters = { D: (k * w * w) / 6, k };
    return {
      ...front(s, equation, parameters, travel, 'A/(1 + exp(min(z, 300)))^2', (z) => A / (1 + exp(z)) ** 2),
      // Whatever is neglected ahead of the front grows by this factor.
      growth: exp(k * T),
    };
  },
  'a narrow pulse that spreads': ({ c, inner: w, T, A, decades }) => {
    const first = w * decades(-1, 0);
    return {
      equations: 'u_t = D*u_xx',
      parameters: { D: (w * w - first * first) / (4 * T), first },
      boundary: COLD,
      initial: 'A*exp(-((x - c)/first)^2)',
      exact: (x) => A * (first / w) * exp(-(((x - c) / w) ** 2)),
      places: [c],
    };
  },
  'a smooth source, at its steady state': (s) => {
    const { c, w } = s;
    const twice = (x) => ((x - c) * erf((x - c) / w) + (w / sqrt(PI)) * exp(-(((x - c) / w) ** 2))) / 2;
    return steadySource(s, 'exp(-((x - c)/w)^2)/(w*sqrt(pi))', twice);
  },
  'a source with edges, at its steady state': (s) => {
    const [c, d] = [s.c, s.c + s.inner];
    const twice = (x) => (min(max(x, c), d) - c) ** 2 / (2 * (d - c)) + max(x - d, 0);
    return steadySource(s, 'if(c < x < d, 1/(d - c), 0)', twice, { d });
  },
  'a smooth source, soon after it is lit': ({ c, inner: w, T, A, decades }) => {
    const first = w * decades(-1.5, -0.1);
    const primitive = (y, width) => width * exp(-((y / width) ** 2)) + sqrt(PI) * y * erf(y / width);
    const D = (w * w - first * first) / (4 * T);
    return {
      equations: 'u_t = D*u_xx + q*exp(-((x - c)/first)^2)',
      parameters: { D, first, q: (2 * D * A) / (first * w) },
      boundary: INSULATED,
      initial: 0,
      exact: (x) => (abs(x - c) > 7 * w ? 0 : (A / w) * (primitive(x - c, w) - primitive(x - c, first))),
      places: [c],
    };
  },
  'a source with edges, soon after it is lit': ({ c, inner, T, A, decades }) => {
    const [d, w] = [c + inner, inner * decades(-1, -0.1)];
    const beyond = (z) => ((1 + 2 * z * z) * erfc(z) - (2 * z * exp(-z * z)) / sqrt(PI)) / 2;
    const halfLine = (z) => (z > 0 ? beyond(z) : 1 - beyond(-z));
    return {
      equations: 'u_t = D*u_xx + if(c < x < d, q, 0)',
      parameters: { D: (w * w) / (4 * T), d, q: A / T },
      boundary: INSULATED,
      initial: 0,
      exact: (x) => A * (halfLine((x - d) / w) - halfLine((x - c) / w)),
      places: [c, d],
    };
  },
};

/** Points all over the domain, and at every scale on both sides of each place. */
export function probes({ a, b, w, L }, places) {
  const offsets = Array.from({ length: 90 }, (_, i) => w * 10 ** (i / 20 - 3));
  const near = places.flatMap((x) => [x, ...offsets.flatMap((offset) => [x - offset, x + offset])]);
  return [...Array.from({ length: 101 }, (_, i) => a + (L * i) / 100), ...near].filter(
    (x) => a <= x && x <= b,
  );
}

/** One drawn problem, with its options, its closed form and the points at which to compare. */
export function drawn(family, seed, rtol) {
  const setting = settingOf(seed);
  const { a, b, c, w, T, A } = setting;
  const { exact, places, boundary, parameters, growth = 1, ...rest } = FAMILIES[family](setting);
  return {
    spec: {
      ...rest,
      parameters: { A, c, w, ...parameters },
      domain: { x: [a, b] },
      boundary: { x: boundary },
    },
    options: { tspan: [0, T], rtol, atol: (1e-3 * rtol * A) / growth },
    exact,
    points: probes(setting, places),
  };
}

/** The largest error over atol + rtol·max|u|, and the warnings that excuse it. */
export function trial({ spec, options, exact, points }, more = {}) {
  const { final, warnings, stats } = solve(pde(spec), { ...options, maxSteps: 20_000, ...more });
  const error = max(...points.map((x) => abs(final.value('u', ...[x].flat()) - exact(...[x].flat()))));
  const size = max(...points.map((x) => abs(exact(...[x].flat()))));
  return {
    excess: error / (options.atol + options.rtol * size),
    excuses: warnings.filter((warning) => !/initial data do not meet/.test(warning)),
    space: final.space,
    stats,
  };
}
