/**
 * The run of a wave with kinks or jumps. They travel everywhere and never fade, so the mesh is even, and is refined as a
 * whole, as far as the work allows. The steps follow the waves that it holds, and ignore what it cannot hold.
 */
import type { Marching, Moment, Resized } from '../core/adaptivity.js';
import type { Vector } from '../core/workspace.js';
import { brief, checkWellPosed, worstOf } from '../elements/flaws.js';
import type { Viewer } from '../elements/layout.js';
import { Mesh } from '../elements/mesh.js';
import { offsetOf, type Piecewise, pointsOf } from '../elements/piecewise.js';
import { coefficient } from '../elements/reference.js';
import type { Setting } from '../elements/setting.js';
import { ElementSpace } from '../elements/space.js';
import { PER_STEP, type Plan } from './plan.js';

/** The error at a kink, over the roughness that is left of it. */
const AT_KINK = 3;
/** A step may err by this share of a field's roughness. */
const LEEWAY = 0.5;
/** Where the error is under this share of the tolerance, no kink is left to bound the steps. */
const FADED = 0.1;
/** The order of the default method's error estimate. */
const USUAL_ORDER = 6;

/** The largest of a field's Legendre coefficients that belong to the shortest waves which the mesh holds. */
function roughnessOf({ faces, values }: Piecewise, field: number): number {
  let size = 0;
  for (let element = 0; element < faces.length - 1; element++) {
    const offset = offsetOf(faces, field, element);
    const own = Math.abs(coefficient(values, offset, 5)) + Math.abs(coefficient(values, offset, 6));
    size = Math.max(size, own);
  }
  return size;
}

export class RoughMarching implements Marching {
  longestStep = Infinity;
  private readonly space: ElementSpace;
  private frequency: number;
  /** When the step at hand starts. */
  private t: number;
  /** For each field, its largest value so far. */
  private readonly peaks: number[];
  /** For each field that carries waves, its largest error so far. */
  private readonly errors: number[];

  /** `source` gives the state between any faces. It serves until the first step stands. */
  constructor(
    private readonly setting: Setting,
    private readonly fields: readonly number[],
    private readonly plan: Plan,
    { t }: Moment,
    private source: ((faces: Float64Array) => Piecewise) | undefined,
    viewer?: Viewer,
  ) {
    this.space = new ElementSpace(setting, viewer);
    this.frequency = plan.highest / 2 ** Math.floor(Math.log2(plan.highest / plan.lowest));
    this.t = t;
    this.peaks = setting.form.fields.map(() => 0);
    this.errors = fields.map(() => 0);
    setting.accuracy.relief = 0;
    setting.accuracy.slack = undefined;
  }

  /** Goes on to the mesh of the present frequency. */
  enter({ errorOrder }: Moment): Resized {
    const { space, source } = this;
    const faces = this.plan.faces(this.frequency);
    this.bound(errorOrder);
    if (!source) return space.resize(this.t, new Mesh(faces));
    const { system, y } = space.take(source(faces), faces);
    return { system, fresh: true, transfer: (_, out) => out.set(y) };
  }

  restart(moment: Moment, y: Vector): undefined {
    checkWellPosed(this.setting, moment.t, this.space.system.mesh.read(moment.t, y));
    this.adapt(moment, y);
    this.bound(moment.errorOrder);
  }

  settle(moment: Moment, y: Vector): Resized | undefined {
    return this.refine(moment, y);
  }

  refine(moment: Moment, y: Vector): Resized | undefined {
    const errors = this.errorsIn(moment.t, y);
    const excess = Math.max(...this.excessesOf(errors));
    if (excess > 1 && this.frequency < this.plan.highest) {
      this.frequency *= 2;
      return this.enter(moment);
    }
    if (excess > FADED) this.bound(moment.errorOrder);
    else this.longestStep = Infinity;
    for (const [i, error] of errors.entries()) this.errors[i] = Math.max(this.errors[i], error);
    return undefined;
  }

  adapt({ t }: Moment, y: Vector): undefined {
    const { accuracy } = this.setting;
    const state = this.space.system.mesh.read(t, y);
    this.t = t;
    this.source = undefined;
    for (const field of this.peaks.keys()) accuracy.leeway[field] = LEEWAY * roughnessOf(state, field);
  }

  /** For a state that the user will get. */
  inspect(): void {
    const { context, form } = this.setting;
    const excesses = this.excessesOf(this.errors);
    const worst = worstOf(excesses);
    if (!(excesses[worst] > 1)) return;
    context.warn(
      'unresolved',
      `The waves have kinks or jumps that nothing smooths, so the tolerance is not met: the error of ${form.fields[this.fields[worst]]} ` +
        `is up to about ${brief(this.errors[worst], 1)} near them, and its derivatives ring there. Smooth the data, or give space ` +
        `a maxUnknowns over ${pointsOf(this.space.system.mesh.faces)}.`,
      true,
    );
  }

  /** A method of lower order needs shorter steps for the same waves. */
  private bound(errorOrder: number): void {
    const share = Math.min(1, Math.max(0.25, ((errorOrder || USUAL_ORDER) / USUAL_ORDER) ** 2));
    this.longestStep = (share * PER_STEP) / this.frequency;
  }

  /** Of the fields that carry the waves. A velocity counts only by what it does to them. */
  private errorsIn(t: number, y: Vector): number[] {
    const { accuracy } = this.setting;
    const state = this.space.system.mesh.read(t, y);
    accuracy.survey(state);
    for (const [field, peak] of this.peaks.entries())
      this.peaks[field] = Math.max(peak, accuracy.peak(field));
    return this.fields.map((field) => AT_KINK * roughnessOf(state, field));
  }

  private excessesOf(errors: readonly number[]): Float64Array {
    const { rtol, atol } = this.setting.accuracy.tolerance;
    return Float64Array.from(this.fields, (field, i) => errors[i] / (atol[field] + rtol * this.peaks[field]));
  }
}
