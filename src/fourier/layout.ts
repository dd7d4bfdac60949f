/** Reads nodal values as the trigonometric polynomial through them. */
import { NodalLayout, type Rule, weigh } from '../core/nodal.js';
import type { Snapshot } from '../core/state.js';

/** The weight of each of n nodes at a place counted in steps, by the barycentric formula. */
function cardinal(n: number, place: number): Rule {
  const nearest = Math.round(place);
  if (Math.abs(place - nearest) < 1e-14) return [[nearest % n, 1]];
  const weights = Array.from({ length: n }, (_, node) => {
    const away = place - node;
    const angle = (Math.PI * (away - n * Math.round(away / n))) / n;
    const turns = n % 2 === 0 ? node : node + Math.round(away / n);
    return (turns % 2 === 0 ? 1 : -1) / (n % 2 === 0 ? Math.tan(angle) : Math.sin(angle));
  });
  const total = weights.reduce((sum, weight) => sum + weight);
  return weights.map((weight, node) => [node, weight / total]);
}

export class FourierLayout extends NodalLayout {
  value({ y }: Snapshot, field: number, point: readonly number[]): number {
    const rules = this.domain.map(([low, high], axis) => {
      const { length } = this.nodes[axis];
      return cardinal(length, (length * (point[axis] - low)) / (high - low));
    });
    return weigh(y, field * this.points, this.strides, rules);
  }

  integral(snapshot: Snapshot, field: number): number {
    const total = this.nodal(snapshot, field).reduce((sum, value) => sum + value);
    return this.domain.reduce((integral, [low, high]) => integral * (high - low), total / this.points);
  }
}
