/**
 * Waves with kinks in a box. Those travel everywhere and never fade, so the work bounds the spacing of the nodes, the steps
 * follow the waves which that holds, and a velocity counts only by what it does to its field.
 */
import type { Moment } from '../core/adaptivity.js';
import { volume } from '../core/shape.js';
import { expandDerivatives, partial } from '../equation/derivative.js';
import { fieldOrders } from '../equation/evolution.js';
import { differentiated, field as fieldOf, totalOrder } from '../equation/expression.js';
import { SHORT } from '../waves/medium.js';
import { Mismatch } from '../waves/mismatch.js';
import { PER_STEP, stepShare } from '../waves/plan.js';
import { onData, pointsIn } from '../waves/readings.js';
import type { Setting } from './setting.js';

/** The radians of the shortest wave from one node to the next. */
const PER_NODE = 2;
/** The unknowns times the steps that a run may take: a few seconds' worth. A step costs some unknowns more. */
const [WORK, OVERHEAD] = [4e6, 1500];
/** The error at a kink, over what the top coefficients show once the steps have damped them. */
export const AT_KINK = 4;
/** An axis may always have so many nodes. */
const FEWEST = 24;

/** A field whose rate is another, and its waves: their frequency is gain·k^power. */
interface Swing {
  readonly field: number;
  readonly velocity: number;
  readonly gain: number;
  readonly power: number;
}

function swingsOf({ evolution, context }: Setting): Swing[] {
  const { equations, domain } = evolution;
  const [t] = context.span;
  return equations.flatMap(({ rhs, constraint }, field) => {
    if (constraint || rhs.kind !== 'field' || totalOrder(rhs) > 0 || equations[rhs.index].constraint)
      return [];
    const orders = domain.map((_, axis) => fieldOrders(evolution, axis));
    const order = Math.max(...orders.map((along) => along[field]));
    if (order < 2 || orders.some((along) => along[rhs.index] >= 2)) return [];
    const [force, read] = [expandDerivatives(equations[rhs.index].rhs), onData(evolution, t)];
    const stiffnesses = domain.flatMap((_, axis) => {
      const stiffness = read(partial(force, differentiated(fieldOf(field), axis, order)));
      return pointsIn(domain).map((point) => Math.abs(stiffness(point, t)));
    });
    const gain = Math.sqrt(Math.max(...stiffnesses));
    return gain > 0 && gain < Infinity ? [{ field, velocity: rhs.index, gain, power: order / 2 }] : [];
  });
}

export class Kinks {
  /** That of the shortest wave which the run follows, once it has kinks; until then 0. */
  private frequency = 0;
  private readonly swings: Swing[];
  private readonly lengths: number[];
  private mismatch: Mismatch | undefined;

  constructor(private readonly setting: Setting) {
    const { context, options, evolution } = setting;
    this.lengths = evolution.domain.map(([low, high]) => high - low);
    this.swings = context.choices || options.maxUnknowns !== undefined ? [] : swingsOf(setting);
  }

  get found(): boolean {
    return this.frequency > 0;
  }

  longestStep(errorOrder: number): number {
    return (stepShare(errorOrder) * PER_STEP) / this.frequency;
  }

  /** At the start, or at a stop with a time before it. `peaks` has the size of each field. */
  look(moment: Moment, before: number | undefined, peaks: readonly number[]): void {
    const { setting, swings } = this;
    const { evolution, survey, context, accuracy } = setting;
    const { inside } = moment;
    if (this.found || swings.length === 0) return;
    const wavenumber = SHORT / Math.max(...this.lengths);
    this.mismatch ??= new Mismatch(evolution, survey.breaks, context.span[0], {
      fields: swings.map(({ field }) => field),
      allowed: peaks.map((peak, field) => context.tolerance.atol[field] + accuracy.rtol * peak),
      wavenumber,
      frequency: this.frequencyOf(wavenumber),
    });
    const kinked =
      before === undefined
        ? setting.roughData || (!context.stored && this.mismatch.atStart(inside))
        : this.mismatch.across(before, inside);
    if (!kinked) return;
    accuracy.expect(peaks);
    this.yieldTo(moment);
  }

  /** Also for a kink that the text did not show, once the mesh has closed in on it. */
  yieldTo({ remaining }: Moment): void {
    const { swings, lengths } = this;
    const { accuracy, spacings } = this.setting;
    if (this.found || swings.length === 0 || !(remaining > 0)) return;
    const work = (spacing: number): number =>
      (accuracy.peaks.length * volume(lengths.map((length) => Math.max(FEWEST, length / spacing))) +
        OVERHEAD) *
      ((this.frequencyOf(PER_NODE / spacing) * remaining) / PER_STEP);
    let spacing = Math.min(...spacings);
    while (work(spacing) > WORK && spacing < Math.max(...lengths) / FEWEST) spacing *= 1.05;
    for (const [axis, length] of lengths.entries())
      spacings[axis] = Math.max(spacings[axis], Math.min(spacing, length / FEWEST));
    this.frequency = this.frequencyOf(PER_NODE / spacing);
    for (const { field, velocity } of swings)
      accuracy.leaders[velocity] = { field, gain: 2 * this.frequency };
  }

  private frequencyOf(wavenumber: number): number {
    return Math.max(...this.swings.map(({ gain, power }) => gain * wavenumber ** power));
  }
}
