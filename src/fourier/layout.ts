/** Reads nodal values as the trigonometric polynomial through them. */
import { NodalLayout, type Rule, weigh, weighAll } from '../core/nodal.js';
import type { Lattice, Snapshot } from '../core/state.js';
import { planTransform, type Transform } from '../kernels/fft.js';
import { PlainWorkspace } from '../kernels/plain-workspace.js';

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

export class FourierLayout extends NodalLayout {
  private readonly transforms: Transform[] = [];

  value({ y }: Snapshot, field: number, point: readonly number[], orders?: readonly number[]): number {
    const rules = this.domain.map((_, axis) => this.rule(axis, point[axis], orders?.[axis]));
    return weigh(y, field * this.points, this.strides, rules);
  }

  sample({ y }: Snapshot, field: number, lattice: Lattice, orders?: readonly number[]): Float64Array {
    const rules = lattice.map((points, axis) =>
      Array.from(points, (x) => this.rule(axis, x, orders?.[axis])),
    );
    return weighAll(y, field * this.points, this.strides, rules);
  }

  integral(snapshot: Snapshot, field: number): number {
    const total = this.nodal(snapshot, field).reduce((sum, value) => sum + value);
    return this.domain.reduce((integral, [low, high]) => integral * (high - low), total / this.points);
  }

  /** The weights of a derivative are the transform of the derivatives of the modes at x, (ik)ᵐ exp(ikx). */
  private rule(axis: number, x: number, order = 0): Rule {
    const [low, high] = this.domain[axis];
    const n = this.nodes[axis].length;
    if (order === 0) return cardinal(n, (n * (x - low)) / (high - low));
    const [re, im] = [new Float64Array(n), new Float64Array(n)];
    for (let index = 0; index < n; index++) {
      const wavenumber = (2 * Math.PI * (2 * index <= n ? index : index - n)) / (high - low);
      const [size, angle] = [wavenumber ** order / n, wavenumber * (x - low) + (order * Math.PI) / 2];
      re[index] = size * Math.cos(angle);
      im[index] = size * Math.sin(angle);
    }
    this.transforms[axis] ??= planTransform(new PlainWorkspace(), n, 1, 1);
    this.transforms[axis](re, im);
    return Array.from(re, (weight, node) => [node, weight]);
  }
}
