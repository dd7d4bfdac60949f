/** The equations of a box as one graph: F, products with σM − J, and the coefficients that preconditioners model. */
import { InputError } from '../../core/errors.js';
import { partial } from '../../equation/derivative.js';
import type { Evolution } from '../../equation/evolution.js';
import {
  add,
  type Expression,
  field,
  finiteOrZero,
  type Load,
  mul,
  parameter,
  scaled,
  sub,
  sum,
  ZERO,
} from '../../equation/expression.js';
import type { Metric } from '../../equation/metric.js';
import { dependsOn, ON_TIME, shareCommonTerms } from '../../equation/traverse.js';
import { type Capacity, capacitiesOf, heldBySides, leaksOf } from './capacity.js';
import type { Condition } from './conditions.js';
import type { EndValues } from './end.js';
import { type Gap, gapsOf } from './gaps.js';
import { DIRECTION, FIXED, type Graph, type Site, STATE } from './graph.js';
import { Lowering } from './lowering.js';
import { tangentsOf } from './tangent.js';
import { type Term, termsIn } from './terms.js';
import { upwinding } from './upwind.js';

/** An array, or one number for all points. */
export type Coefficient = Load | number;

/** How one end holds one field. */
export interface Hold {
  readonly conditions: readonly Condition[];
  /** The slope by which it draws a disturbance out, for each unit of that. */
  readonly leak: Coefficient;
  /** Where the side has a capacity: what each unit of σ adds to that, and each unit of minus the second derivative along each axis. */
  readonly dynamic?: { readonly lag: Coefficient; readonly spreads: readonly Coefficient[] };
}

export interface Tangent {
  readonly directions: readonly Load[];
  /** (σM − J) times those. */
  readonly products: readonly Load[];
  readonly constant: boolean;
}

export class Program {
  readonly graph: Graph;
  readonly metric: Metric;
  readonly fields: readonly Load[];
  readonly rates: readonly Load[];
  readonly orders: readonly (readonly number[])[];
  readonly terms: readonly Term<Coefficient>[];
  readonly gaps: readonly Gap[];
  /** By axis, side and field. */
  readonly holds: readonly (readonly (readonly Hold[])[])[];
  /** The inputs that stand for the terms which no mesh resolves, by their place in that list. */
  readonly averaged = new Map<number, Load>();
  readonly shift = parameter('σ', 0);
  readonly capacities: readonly Capacity[];
  /** The size of σ for which the leaks of sides with a capacity are given. */
  readonly modelledShift = parameter('|σ|', 0);
  private readonly sides: readonly Expression[];
  private built: Tangent | undefined;
  private weighed: { readonly inputs: readonly Load[]; readonly products: readonly Load[] } | undefined;

  constructor(
    readonly evolution: Evolution,
    rough: readonly Expression[],
    readonly direction: number,
  ) {
    const { equations, domain, periodic, fields } = evolution;
    const shared = shareCommonTerms([...equations.map(({ rhs }) => rhs), ...rough]);
    const lowering = new Lowering(evolution, (graph, term) => {
      const index = shared.slice(equations.length).indexOf(term);
      if (index >= 0 && !this.averaged.has(index)) this.averaged.set(index, graph.input(FIXED));
      return this.averaged.get(index);
    });
    ({ graph: this.graph, fields: this.fields, orders: this.orders, metric: this.metric } = lowering);
    for (const [axis, orders] of this.orders.entries()) {
      if (periodic[axis] || !orders.includes(3)) continue;
      throw new InputError(
        `elements in a box do not serve ${fields[orders.indexOf(3)]}, whose order along ${evolution.axes[axis]} is 3, unless that axis is ` +
          "periodic. Leave space out, or use kind: 'grid'.",
      );
    }
    const central = equations.map((_, row) => lowering.atNodes(shared[row], row));
    const terms = central.flatMap((values, row) => termsIn(lowering, values, row));
    this.sides = central.map((values, row) =>
      equations[row].constraint
        ? values
        : add(values, sum(domain.map((_, axis) => upwinding(lowering, terms, row, axis, direction)))),
    );
    this.rates = this.graph.storeAll('nodes', this.sides, STATE);
    this.capacities = capacitiesOf(lowering, central);
    this.gaps = gapsOf(lowering, central);
    this.terms = terms.map((term) => ({
      ...term,
      outer: this.coefficient('nodes', term.outer),
      inner: this.coefficient('nodes', term.inner),
    }));
    this.holds = lowering.ends.map((ends) =>
      ends.map((end) => fields.map((_, index) => this.holdOf(end, index))),
    );
  }

  /** Made when a method first needs it. */
  get tangent(): Tangent {
    if (this.built) return this.built;
    const { graph, fields, shift } = this;
    const directions = fields.map(() => graph.input(DIRECTION));
    const changes = tangentsOf(graph, this.sides, fields, directions);
    const unshifted = graph.arrays.length;
    const products = graph.storeAll(
      'nodes',
      changes.map((change, row) => sub(mul(shift, this.massTimes(row, directions[row])), change)),
      DIRECTION,
    );
    const constant =
      changes.every((change) => !dependsOn(change, ON_TIME)) &&
      graph.needed(products).every((slot) => {
        const { phase, step } = graph.arrays[slot];
        const timed = step.kind === 'pointwise' && step.values.some((value) => dependsOn(value, ON_TIME));
        return slot >= unshifted || (phase !== STATE && !timed);
      });
    this.built = { directions, products, constant };
    return this.built;
  }

  /** Arrays for any values of the fields, and for M times those. */
  get mass(): { readonly inputs: readonly Load[]; readonly products: readonly Load[] } {
    if (this.weighed) return this.weighed;
    const inputs = this.fields.map(() => this.graph.input(DIRECTION));
    const products = inputs.map((input, row) => this.massTimes(row, input));
    this.weighed = { inputs, products: this.graph.storeAll('nodes', products, DIRECTION) };
    return this.weighed;
  }

  massOf(row: number): number {
    return this.evolution.equations[row].constraint ? 0 : 1;
  }

  /** M times some values of a field at the nodes. */
  massTimes(row: number, values: Expression): Expression {
    return add(scaled(this.massOf(row), values), heldBySides(this, this.capacities, row, values));
  }

  private coefficient(site: Site, e: Expression): Coefficient {
    return e.kind === 'constant' ? e.value : this.graph.store(site, e.kind === 'load' ? e : finiteOrZero(e));
  }

  private holdOf(end: EndValues, index: number): Hold {
    const conditions = end.conditions.filter((condition) => condition.field === index);
    const slides = conditions.length === 1 && (conditions[0].joint || conditions[0].level === 1);
    const value = slides ? end.free(field(index)) : ZERO;
    const leak = value.kind === 'load' ? partial(end.change(end.normalDerivative(index, 1)), value) : ZERO;
    const outward = scaled(-end.normal, leak);
    if (!conditions.some(({ capacity }) => capacity))
      return { conditions, leak: this.coefficient(end.site, outward) };
    const [lag, ...spreads] = leaksOf(end, conditions[0], this.orders.length);
    const shifted = finiteOrZero(add(outward, mul(this.modelledShift, lag)));
    return {
      conditions,
      leak: this.graph.storeAll(end.site, [shifted], STATE)[0],
      dynamic: {
        lag: this.coefficient(end.site, lag),
        spreads: spreads.map((e) => this.coefficient(end.site, e)),
      },
    };
  }
}
