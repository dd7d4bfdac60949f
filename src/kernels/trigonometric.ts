/** Reads the trigonometric polynomial through values at evenly spaced nodes. */
import type { Line } from '../core/line.js';
import type { Rule } from '../core/nodal.js';
import { evenlySpaced, type Interval } from '../core/state.js';
import type { Operator } from '../core/workspace.js';
import { planTransform, type Transform } from './fft.js';
import { PlainWorkspace } from './plain-workspace.js';

export function periodicNodes([low, high]: Interval, n: number): Float64Array {
  return new Float64Array(n).map((_, i) => low + (i * (high - low)) / n);
}

/** The weight of each of n nodes at a place counted in steps, by the barycentric formula. */
function cardinal(n: number, place: number): Rule {
  const nearest = Math.round(place);
  if (Math.abs(place - nearest) < 1e-14) return [[nearest % n, 1]];
  const rule: [node: number, weight: number][] = [];
  let total = 0;
  for (let node = 0; node < n; node++) {
    const away = place - node;
    const angle = (Math.PI * (away - n * Math.round(away / n))) / n;
    const turns = n % 2 === 0 ? node : node + Math.round(away / n);
    const weight = (turns % 2 === 0 ? 1 : -1) / (n % 2 === 0 ? Math.tan(angle) : Math.sin(angle));
    rule.push([node, weight]);
    total += weight;
  }
  for (const term of rule) term[1] /= total;
  return rule;
}

/** The weights of a derivative are the transform of the derivatives of the modes at x, (ik)ᵐ exp(ikx). */
export function trigonometricRule([low, high]: Interval, n: number): (x: number, order?: number) => Rule {
  let transform: Transform | undefined;
  return (x, order = 0) => {
    if (order === 0) return cardinal(n, (n * (x - low)) / (high - low));
    const [re, im] = [new Float64Array(n), new Float64Array(n)];
    for (let index = 0; index < n; index++) {
      const wavenumber = (2 * Math.PI * (2 * index <= n ? index : index - n)) / (high - low);
      const [size, angle] = [wavenumber ** order / n, wavenumber * (x - low) + (order * Math.PI) / 2];
      re[index] = size * Math.cos(angle);
      im[index] = size * Math.sin(angle);
    }
    transform ??= planTransform(new PlainWorkspace(), n, 1, 1);
    transform(re, im);
    return Array.from(re, (weight, node) => [node, weight]);
  };
}

/** From the values at the nodes to a derivative there. The transform back is the same one, with the two parts exchanged. */
function derivativeAtNodes([low, high]: Interval, n: number, order: number): Operator {
  const transform = planTransform(new PlainWorkspace(), n, 1, 1);
  const [re, im] = [new Float64Array(n), new Float64Array(n)];
  const [cos, sin] = [Math.cos, Math.sin].map((f) => Math.round(f((order * Math.PI) / 2)));
  const gains = re.map((_, k) => ((2 * Math.PI * (2 * k <= n ? k : k - n)) / (high - low)) ** order / n);
  return (values, out) => {
    re.set(values);
    transform(re, im.fill(0));
    for (let k = 0; k < n; k++) {
      const real = re[k];
      re[k] = gains[k] * (cos * real - sin * im[k]);
      im[k] = gains[k] * (sin * real + cos * im[k]);
    }
    transform(im, re);
    out.set(re);
  };
}

export function periodicLine(interval: Interval, n: number): Line {
  return {
    count: n,
    points: periodicNodes(interval, n),
    weights: new Float64Array(n).fill((interval[1] - interval[0]) / n),
    faces: evenlySpaced(...interval, Math.ceil(n / 6) + 1),
    perPiece: 10,
    dense: true,
    rule: trigonometricRule(interval, n),
    transform: (order) => (order > 0 ? derivativeAtNodes(interval, n, order) : undefined),
  };
}
