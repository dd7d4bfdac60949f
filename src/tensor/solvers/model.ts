/** The coefficients of J at one state, as preconditioners and the choice of mesh read them. */
import type { Vector } from '../../core/workspace.js';
import type { Load } from '../../equation/expression.js';
import { isBent, isPole, middleScales } from '../../equation/metric.js';
import { type Mesh, shapeOf } from '../basis/axis.js';
import { outerProduct, profileOf, scalesOf, volumesOf } from '../basis/measure.js';
import type { Coefficient, Program } from '../program/program.js';
import { isAlong, type Term } from '../program/terms.js';
import { type Grip, type Modes, modesOf } from './modes.js';
import { combined, meanOf, type Values } from './values.js';

/** The arrays of a program that a model reads. */
export function modelledArrays({ terms, holds }: Program): Load[] {
  return [
    ...terms.flatMap(({ outer, inner }) => [outer, inner]),
    ...holds.flat(2).flatMap(({ leak, dynamic }) => [leak, dynamic?.lag ?? 0, ...(dynamic?.spreads ?? [])]),
  ].filter((coefficient) => typeof coefficient !== 'number');
}

export class Model {
  readonly shape: readonly number[];
  readonly weights: readonly Float64Array[];
  readonly terms: readonly Term<Values>[];
  /** The size of σ that its leaks are for. */
  shift = 0;
  /** For each axis, the factor that turns a step along it into the length that `straight` takes it for. */
  readonly scales: readonly number[];
  private straightened: Model | undefined;
  private readonly sums = new Map<string, Values>();

  constructor(
    readonly program: Program,
    readonly mesh: Mesh,
    private readonly arrays: readonly Vector[],
    terms?: readonly Term<Values>[],
  ) {
    this.shape = shapeOf(mesh);
    this.weights = volumesOf(mesh, program.metric);
    this.scales = middleScales(program.metric, program.evolution.domain);
    this.terms =
      terms ??
      program.terms.map((term) => ({
        ...term,
        outer: this.read(term.outer),
        inner: this.read(term.inner),
      }));
  }

  /** The same with the scales of the axes taken out, as if each kept the one that it has in the middle of the domain. */
  get straight(): Model {
    const { program, mesh, scales } = this;
    if (!isBent(program.metric)) return this;
    this.straightened ??= new Model(
      program,
      mesh,
      this.arrays,
      this.terms.map((term) => {
        const middle = scales.reduce((all, scale, axis) => all * scale ** term.orders[axis], 1);
        const own = scalesOf(mesh, program.metric, term.orders) ?? 1;
        return {
          ...term,
          outer: own === 1 ? term.outer : combined(term.outer, own, (a, b) => (a * b) / middle),
        };
      }),
    );
    return this.straightened;
  }

  /** The factors outside and inside each flux of a field along an axis, without the weight of that axis. */
  factorsAlong(field: number, axis: number): Values[] {
    const weight = profileOf(this.program.metric.weights[axis], axis);
    const terms = this.termsAlong(field, field, axis, 2);
    if (!weight) return terms.flatMap(({ outer, inner }) => [outer, inner]);
    const areas = outerProduct(
      this.mesh.map(({ nodes }, other) => nodes.map((x) => (other === axis ? weight(x) : 1))),
    );
    return terms.flatMap(({ outer, inner }) => [
      combined(outer, areas, (a, b) => a * b),
      combined(inner, areas, (a, b) => a / b),
    ]);
  }

  /** The terms of one equation in one field, with so many derivatives along an axis and none along the others. */
  termsAlong(row: number, column: number, axis: number, order: number): Term<Values>[] {
    return this.terms.filter(
      (term) => term.row === row && term.column === column && isAlong(term, axis, order),
    );
  }

  /** The coefficient of those together. */
  coefficient(row: number, column: number, axis = 0, order = 0): Values {
    const key = `${row} ${column} ${order && axis} ${order}`;
    if (!this.sums.has(key)) {
      const [first = 0, ...others] = this.termsAlong(row, column, axis, order).map(productOf);
      this.sums.set(
        key,
        others.reduce((sum, values) => combined(sum, values, (a, b) => a + b), first),
      );
    }
    return this.sums.get(key) as Values;
  }

  mean(values: Values): number {
    return meanOf(values, this.weights);
  }

  /** Over the points of one end. */
  leak(field: number, axis: number, side: number): Values {
    return this.read(this.program.holds[axis][side][field].leak);
  }

  grip(field: number, axis: number, side: number): Grip {
    const { conditions } = this.program.holds[axis][side][field];
    if (conditions.length === 0 && isPole(this.program.metric, axis, side))
      return { levels: [1, 3], leak: 0 };
    const leak = Math.max(
      0,
      meanOf(this.leak(field, axis, side), this.weights.with(axis, Float64Array.of(1))),
    );
    if (!conditions.some(({ joint }) => joint)) return { levels: conditions.map(({ level }) => level), leak };
    return leak > this.mesh[axis].operators.ends[side].gain / 2
      ? { levels: [0], leak: 0 }
      : { levels: [1], leak };
  }

  /** For a side with a capacity: its mean leak at a shift, and its mean diffusion along each axis, as a leak. */
  side(field: number, axis: number, side: number, sigma: number): { leak: number; spreads: number[] } {
    const { leak, dynamic } = this.program.holds[axis][side][field];
    const [modelled, lag, ...spreads] = [leak, dynamic?.lag ?? 0, ...(dynamic?.spreads ?? [])].map((one) =>
      meanOf(this.read(one), this.weights.with(axis, Float64Array.of(1))),
    );
    return { leak: Math.max(0, modelled + (Math.abs(sigma) - this.shift) * lag), spreads };
  }

  /** A field that does not diffuse along the axis goes with the first that does, and a constraint with a fourth derivative that drives it. */
  modes(field: number, axis: number): Modes {
    const orders = this.program.orders[axis];
    const driver = this.terms.find((term) => term.row === field && term.orders[axis] === 4)?.column;
    const own = orders[field] === 2 && this.program.massOf(field) === 0 ? (driver ?? field) : field;
    const leader = orders[field] >= 2 ? own : orders.findIndex((order) => order >= 2);
    const grips = this.program.holds[axis].map((_, side) =>
      leader < 0 ? { levels: [1], leak: 0 } : this.grip(leader, axis, side),
    );
    return modesOf(this.mesh[axis], grips, profileOf(this.program.metric.weights[axis], axis));
  }

  private read(coefficient: Coefficient): Values {
    return typeof coefficient === 'number' ? coefficient : this.arrays[coefficient.slot];
  }
}

export function productOf({ outer, inner }: Term<Values>): Values {
  return inner === 1 ? outer : outer === 1 ? inner : combined(outer, inner, (a, b) => a * b);
}
