/**
 * Tells whether a kink sets out at the start or at a stop. A wave is smooth only if the conditions hold for its time
 * derivatives too, and those are continuous where the equations jump. The equations give them from the initial data.
 */
import type { IntervalProblem } from '../elements/form/form.js';
import { clearance, pointsOf } from '../elements/piecewise.js';
import type { Survey } from '../elements/start/survey.js';
import { differentiate, expandDerivatives, partial } from '../equation/derivative.js';
import { coordinate, type Expression, type Field, field, nested, ONE, TIME } from '../equation/expression.js';
import { scalarFunction } from '../equation/tape.js';
import { contains, fieldsIn, leafKey, substitute } from '../equation/traverse.js';

/** The highest derivatives that are looked at: in time, in space, and of a user's function, which are differences. */
const [IN_TIME, IN_SPACE, BY_DIFFERENCES] = [3, 6, 2];
/** A mismatch counts if the short wave that it makes is over this many tolerances. */
const NOTABLE = 10;

/** The short wave by which a mismatch is judged. */
export interface Probe {
  readonly wavenumber: number;
  readonly frequency: number;
}

type Reading = (x: number, t: number) => number;

export class Mismatch {
  /** Functions of t, each of which is 1 where the wave that it makes is at the tolerance. */
  private readonly defects: ((t: number) => number)[];
  private readonly jets = new Map<string, (x: number) => number>();
  private readonly opaque: boolean;

  constructor(
    private readonly problem: IntervalProblem,
    private readonly survey: Survey,
    fields: readonly number[],
    private readonly start: number,
    private readonly probe: Probe,
  ) {
    const [low, high] = problem.domain[0];
    const { equations, conditions, initial } = problem;
    this.opaque = [
      ...equations.map(({ rhs }) => rhs),
      ...conditions.map(({ residual }) => residual),
      ...(initial as readonly Expression[]),
    ].some((e) => contains(e, 'call'));
    const atEnds = conditions.flatMap(({ residual, reads }) => {
      if (reads.length === 0 || reads.some(({ xi }) => xi !== reads[0].xi)) return [];
      const x = low + ((reads[0].xi + 1) / 2) * (high - low);
      const e = substitute(residual, (leaf) =>
        leaf.kind === 'load' ? field(reads[leaf.slot].field, [reads[leaf.slot].order, 0, 0]) : undefined,
      );
      const gains = fieldsIn([e]).map((leaf) => ({ leaf, gain: this.reading(partial(e, leaf)) }));
      const allowed = (t: number): number =>
        gains.reduce((sum, { leaf, gain }) => sum + Math.abs(gain(x, t)) * this.allowed(leaf), 0);
      return this.rates(e).map((rate) => (t: number) => rate(x, t) / allowed(t));
    });
    const atBreaks = (survey.breaks.size > 0 ? fields : []).flatMap((index) => {
      const allowed = this.allowed(field(index));
      return this.rates(field(index)).flatMap((rate) =>
        [...survey.breaks].map((x) => {
          const gap = clearance(x, high - low);
          return (t: number) => (rate(x + gap, t) - rate(x - gap, t)) / allowed;
        }),
      );
    });
    this.defects = [...atEnds, ...atBreaks];
  }

  atStart(t: number): boolean {
    return this.defects.some((defect) => Math.abs(defect(t)) > NOTABLE);
  }

  /** The state is the same on both sides of a stop, so the initial data serve in its place. */
  across(before: number, after: number): boolean {
    return this.defects.some((defect) => Math.abs(defect(after) - defect(before)) > NOTABLE);
  }

  private allowed({ index, orders }: Field): number {
    const { initial, tolerance } = this.survey;
    const length = pointsOf(initial.faces);
    const peak = initial.values
      .subarray(index * length, (index + 1) * length)
      .reduce((most, value) => Math.max(most, Math.abs(value)), 0);
    return (tolerance.atol[index] + tolerance.rtol * peak) * this.probe.wavenumber ** orders[0];
  }

  /** An expression and its time derivatives, as far as they can be known, in radians of the probe. */
  private rates(root: Expression): Reading[] {
    const { equations } = this.problem;
    const [inTime, inSpace] = this.opaque ? [BY_DIFFERENCES, BY_DIFFERENCES] : [IN_TIME, IN_SPACE];
    const known = (e: Expression): boolean =>
      !contains(e, 'parameter') &&
      fieldsIn([e]).every(({ index, orders }) => !equations[index].constraint && orders[0] <= inSpace);
    const rates: Reading[] = [];
    for (let e = root; known(e); ) {
      const [rate, scale] = [this.reading(e), this.probe.frequency ** rates.length];
      if (rates.push((x, t) => rate(x, t) / scale) > inTime) break;
      e = differentiate(e, (leaf) => {
        if (leaf.kind === 'field') return expandDerivatives(nested(equations[leaf.index].rhs, leaf.orders));
        return leaf.kind === 'time' ? ONE : undefined;
      });
    }
    return rates;
  }

  /** The value of an expression on the initial data. */
  private reading(e: Expression): Reading {
    if (contains(e, 'parameter')) return () => Number.NaN;
    const leaves = fieldsIn([e]);
    const f = scalarFunction(e, [coordinate(0), TIME, ...leaves]);
    const jets = leaves.map((leaf) => this.jet(leaf));
    return (x, t) => f(x, t, ...jets.map((jet) => jet(x)));
  }

  private jet(leaf: Field): (x: number) => number {
    let jet = this.jets.get(leafKey(leaf));
    if (!jet) {
      const data = expandDerivatives(nested(this.problem.initial[leaf.index] as Expression, leaf.orders));
      const f = scalarFunction(data, [coordinate(0), TIME]);
      jet = (x) => f(x, this.start);
      this.jets.set(leafKey(leaf), jet);
    }
    return jet;
  }
}
