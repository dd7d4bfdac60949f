/** The numbers of one run that a space takes for parameters: first the scalars, and then the functionals. */
import type { Vector } from '../core/workspace.js';
import { expandDerivatives, partial } from '../equation/derivative.js';
import { type Expression, finiteOrZero, type Parameter, TIME } from '../equation/expression.js';
import { type Functional, functionalsIn, opened, type ScalarEquation } from '../equation/nonlocal.js';
import { switchOf } from '../equation/stops.js';
import { Tape } from '../equation/tape.js';
import { dependsOn, leaves, nodes, ON_STATE, ON_TIME } from '../equation/traverse.js';
import { type Nonlocal, rootsOf, spatialRoots } from './rewrite.js';
import { Integral } from './sums/integral.js';
import { PointValue } from './sums/point.js';
import type { Sum } from './sums/readings.js';
import type { Reading } from './sums/summand.js';

export class Numbers {
  readonly scalars: readonly ScalarEquation[];
  readonly functionals: readonly Functional[];
  readonly leaves: readonly Parameter[];
  /** One for each functional. */
  readonly sums: readonly Sum[];
  /** The places of the numbers that the space's equations hold, and of those that each functional holds. */
  readonly felt: readonly number[];
  readonly held: readonly (readonly number[])[];
  /** The scalars that their own constraint does not hold, so that it fixes them only through the fields. */
  readonly multipliers: readonly number[];
  /** Whether a boundary condition holds one of those. */
  readonly steersEnds: boolean;
  /** For each number, whether the equations are of the first degree in it. */
  readonly straight: readonly boolean[];
  /** Whether all that the numbers add to J is constant. */
  readonly linear: boolean;
  /** The parameters that hold switches on a branch. */
  readonly latches: readonly Parameter[];
  /** Whether a space needs functionals to read a state, as a grid does for its ghosts. */
  readonly shapesStates: boolean;
  /** The scalars' right-hand sides, and row by row their derivatives by the numbers. */
  readonly rates: Tape;
  readonly slopes: Tape;
  /** The largest magnitude that each number has had in a Jacobian. */
  readonly peaks: Float64Array;

  constructor(problem: Nonlocal, steady: boolean) {
    const { scalars } = problem;
    const [roots, spatial] = [rootsOf(problem), spatialRoots(problem)];
    const functionals = functionalsIn(roots);
    const all = [...scalars.map(({ value }) => value), ...functionals];
    const placesIn = (expressions: readonly Expression[]): number[] =>
      leaves(expressions, 'parameter')
        .map((leaf) => all.indexOf(leaf))
        .filter((place) => place >= 0);
    [this.scalars, this.functionals, this.leaves] = [scalars, functionals, all];
    this.sums = functionals.map(({ of, at }) =>
      at ? new PointValue(of, at, problem) : new Integral(of, problem, steady),
    );
    this.felt = placesIn(spatial);
    this.held = functionals.map(({ of, at = [] }) => placesIn([of, ...at]));
    this.multipliers = [...scalars.keys()].filter(
      (i) => scalars[i].constraint && !placesIn(opened([scalars[i].rhs])).includes(i),
    );
    const inConditions = placesIn(problem.conditions.map(({ residual }) => residual));
    this.steersEnds = this.multipliers.some((i) => inConditions.includes(i));
    this.latches = leaves(roots, 'parameter').filter((leaf) => !all.includes(leaf));
    const fluxes = nodes(spatial).filter((node) => node.kind === 'derivative');
    this.shapesStates =
      functionalsIn([...problem.conditions.map(({ residual }) => residual), ...fluxes]).length > 0;
    const expanded = roots.map(expandDerivatives);
    const switched = placesIn(nodes(roots).filter(switchOf));
    const slopes = all.map((leaf) => expanded.map((e) => partial(e, leaf)));
    this.straight = slopes.map((own, j) => !(switched.includes(j) || placesIn(own).includes(j)));
    this.linear =
      switched.length === 0 &&
      this.sums.every(({ summand }) => summand.linear) &&
      !functionals.some(({ at = [] }) => at.some((x) => dependsOn(x, ON_TIME))) &&
      !slopes.flat().some((slope) => dependsOn(slope, ON_STATE | ON_TIME));
    this.rates = new Tape(
      scalars.map(({ rhs }) => rhs),
      [TIME],
    );
    this.slopes = new Tape(
      scalars.flatMap(({ rhs }) => all.map((leaf) => finiteOrZero(partial(rhs, leaf)))),
      [TIME],
    );
    this.peaks = new Float64Array(all.length);
  }

  /** Gives the leaves their values for a state. `fields` is the part of y that the space has. */
  enter(readings: readonly Reading[], t: number, y: Float64Array, fields: Vector): void {
    const { leaves, scalars } = this;
    for (let i = 0; i < scalars.length; i++) leaves[i].value = y[fields.length + i];
    for (let k = 0; k < readings.length; k++) leaves[scalars.length + k].value = readings[k].value(t, fields);
  }

  save(out: Float64Array): Float64Array {
    for (let i = 0; i < this.leaves.length; i++) out[i] = this.leaves[i].value;
    return out;
  }

  restore(values: Float64Array): void {
    for (let i = 0; i < this.leaves.length; i++) this.leaves[i].value = values[i];
  }
}
