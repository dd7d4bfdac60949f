/**
 * Tells whether a kink sets out at the start or at a stop. A wave is smooth only if the conditions hold for its time
 * derivatives too, and those are continuous where the equations jump. The equations give them from the initial data.
 */
import { clearance } from '../elements/piecewise.js';
import { differentiate, expandDerivatives, partial } from '../equation/derivative.js';
import type { Evolution } from '../equation/evolution.js';
import { type Expression, type Field, field, nested, ONE, totalOrder } from '../equation/expression.js';
import { contains, fieldsIn } from '../equation/traverse.js';
import { onData, pointsIn, type Reading } from './readings.js';

/** The highest derivatives that are looked at: in time, in space, and of a user's function, which are differences. */
const [IN_TIME, IN_SPACE, BY_DIFFERENCES] = [3, 6, 2];
/** A mismatch counts if the short wave that it makes is over this many tolerances. */
const NOTABLE = 1;

/** The short wave by which a mismatch is judged. */
export interface Probe {
  /** The fields that carry it, and the error allowed in each of all fields. */
  readonly fields: readonly number[];
  readonly allowed: readonly number[];
  readonly wavenumber: number;
  readonly frequency: number;
}

export class Mismatch {
  /** Functions of t, each of which is 1 where the wave that it makes is at the tolerance. */
  private readonly defects: ((t: number) => number)[];
  private readonly read: (e: Expression) => Reading;
  private readonly opaque: boolean;

  /** `breaks` has, for each axis, the places where the equations jump. */
  constructor(
    private readonly evolution: Evolution,
    breaks: readonly (readonly number[])[],
    start: number,
    private readonly probe: Probe,
  ) {
    const { equations, conditions, initial, domain } = evolution;
    const points = pointsIn(domain);
    const on = (axis: number, x: number): number[][] =>
      points.slice(0, domain.length > 1 ? undefined : 1).map((point) => point.with(axis, x));
    this.read = onData(evolution, start);
    this.opaque = [
      ...equations.map(({ rhs }) => rhs),
      ...conditions.map(({ residual }) => residual),
      ...(initial as readonly Expression[]),
    ].some((e) => contains(e, 'call'));
    const atEnds = conditions.flatMap(({ residual, axis, side, inflow }) => {
      if (inflow) return [];
      const e = expandDerivatives(residual);
      const gains = fieldsIn([e]).map((leaf) => ({ leaf, gain: this.read(partial(e, leaf)) }));
      const allowed: Reading = (point, t) =>
        gains.reduce((sum, { leaf, gain }) => sum + Math.abs(gain(point, t)) * this.allowed(leaf), 0);
      return this.rates(e).flatMap((rate) =>
        on(axis, domain[axis][side]).map((point) => (t: number) => rate(point, t) / allowed(point, t)),
      );
    });
    const sides = breaks.flatMap((list, axis) =>
      list.flatMap((x) => {
        const gap = clearance(x, domain[axis][1] - domain[axis][0]);
        return on(axis, x + gap).map((above) => [above.with(axis, x - gap), above]);
      }),
    );
    const atBreaks = (sides.length > 0 ? probe.fields : []).flatMap((index) =>
      this.rates(field(index)).flatMap((rate) =>
        sides.map(
          ([below, above]) =>
            (t: number) =>
              (rate(above, t) - rate(below, t)) / probe.allowed[index],
        ),
      ),
    );
    this.defects = [...atEnds, ...atBreaks];
  }

  atStart(t: number): boolean {
    return this.defects.some((defect) => Math.abs(defect(t)) > NOTABLE);
  }

  /** The state is the same on both sides of a stop, so the initial data serve in its place. */
  across(before: number, after: number): boolean {
    return this.defects.some((defect) => Math.abs(defect(after) - defect(before)) > NOTABLE);
  }

  private allowed(leaf: Field): number {
    return this.probe.allowed[leaf.index] * this.probe.wavenumber ** totalOrder(leaf);
  }

  /** An expression and its time derivatives, as far as they can be known, in radians of the probe. */
  private rates(root: Expression): Reading[] {
    const { equations } = this.evolution;
    const [inTime, inSpace] = this.opaque ? [BY_DIFFERENCES, BY_DIFFERENCES] : [IN_TIME, IN_SPACE];
    const known = (e: Expression): boolean =>
      !contains(e, 'parameter') &&
      fieldsIn([e]).every((leaf) => !equations[leaf.index].constraint && totalOrder(leaf) <= inSpace);
    const rates: Reading[] = [];
    for (let e = root; known(e); ) {
      const [rate, scale] = [this.read(e), this.probe.frequency ** rates.length];
      if (rates.push((point, t) => rate(point, t) / scale) > inTime) break;
      e = differentiate(e, (leaf) => {
        if (leaf.kind === 'field') return expandDerivatives(nested(equations[leaf.index].rhs, leaf.orders));
        return leaf.kind === 'time' ? ONE : undefined;
      });
    }
    return rates;
  }
}
