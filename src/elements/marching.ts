/** Keeps the mesh fitted to the solution of a run in time. */
import type { Marching, Moment, Resized } from '../core/adaptivity.js';
import type { Vector } from '../core/workspace.js';
import { LOOSEST } from './accuracy.js';
import { brief, checkWellPosed, Limits, worstOf } from './limits.js';
import { Mesh } from './mesh.js';
import { lifetimeOf, motionAt, motionFor } from './motion.js';
import { Pace } from './pace.js';
import { type Piecewise, pointsOf } from './piecewise.js';
import { graded, needless, splitsOf, subdivided, united } from './remesh.js';
import { Roaming } from './roaming.js';
import type { Setting } from './setting.js';
import type { ElementSpace } from './space.js';
import { amplitudesOf } from './start/amplitudes.js';
import { Beginning } from './start/beginning.js';
import { Watch } from './watch.js';

/** A step is redone where the excess is over 1. Elements are split before that, and merge only well under it. */
const SPLIT_AHEAD = 0.4;
const SPLIT_ALONG = 0.15;
const MERGE = 0.03;
/** What a merge changes never fades from a wave, and shows more in the field that is its rate. */
const MERGE_WAVES = 0.003;
/** A mesh at rest changes for merges alone only if they save this share of its elements. */
const WORTH_MERGING = 0.15;
/** After so many changes with no step between, the equations are asked whether they are well posed. */
const SUSPECT = 4;
/** A mesh of more than a few elements that grows by this factor with no step between has run away. */
const [RUNAWAY, FEW] = [8, 32];

interface Judged {
  readonly state: Piecewise;
  readonly excesses: Float64Array;
  readonly roaming: Roaming;
}

export class ElementMarching implements Marching {
  private readonly setting: Setting;
  private readonly limits: Limits;
  private readonly pace: Pace;
  private readonly watch: Watch;
  /** Whether the faces may move. A field that does not diffuse would have to be carried through them. */
  private readonly mobile: boolean;
  /** Whether the parts of a split element meet the algebraic rows as the whole did. */
  private readonly splitsExactly: boolean;
  /** Of the present piece, while it gives slack. */
  private beginning: Beginning | undefined;
  /** Whether no step of the piece has been taken, so that a finer mesh can take its values from the beginning. */
  private atBeginning = false;
  /** Where the step at hand starts. */
  private t = 0;
  private changes = 0;
  private checkedCount = 0;
  private acceptedCount = 0;
  private rates: { readonly system: object; readonly values: Vector } | undefined;

  constructor(
    private readonly space: ElementSpace,
    /** Whether the first restart is that of the initial data. */
    private first: boolean,
  ) {
    this.setting = space.setting;
    this.limits = new Limits(this.setting);
    this.watch = new Watch(this.setting);
    this.pace = new Pace(this.setting);
    const { evolving, form } = this.setting;
    this.splitsExactly = form.equations.every(
      ({ constraint }, index) => !constraint && form.closures[index].kind === 'smooth',
    );
    this.mobile = evolving.every((field) => {
      const closure = form.closures[field];
      return closure.kind === 'smooth' && closure.equation !== undefined;
    });
  }

  get longestStep(): number {
    return lifetimeOf(this.space.system.mesh);
  }

  restart(moment: Moment, y: Vector): Resized | undefined {
    const { setting, space } = this;
    const { rules, context, survey, form } = setting;
    const { mesh } = space.system;
    const state = mesh.read(moment.t, y.slice());
    [this.t, this.acceptedCount] = [moment.t, mesh.count];
    setting.accuracy.slack = undefined;
    if (moment.remaining > 0) checkWellPosed(setting, moment.t, state);
    if (setting.radiates) {
      setting.accuracy.expected.set(
        amplitudesOf(setting, moment.t, moment.remaining, state, this.ratesAt(moment.t, y)),
      );
    }
    const beginning = new Beginning(setting, state, moment, this.first);
    [this.beginning, this.atBeginning] = [beginning, true];
    setting.accuracy.slack = beginning.slackAt(0);
    const { broken, lasting } = beginning;
    if (broken && this.first && survey.rough.flat().length === 0) {
      context.warn(
        'corner',
        `The initial data do not meet the boundary condition "${broken}". It is imposed from the start.`,
      );
    }
    if (lasting) {
      setting.accuracy.relief = Math.max(setting.accuracy.relief, LOOSEST / 10);
      context.warn(
        'lasting',
        `At t = ${brief(moment.t, 12) + 1e-280 - 1e-280}, ${form.fields[lasting.field]} is too rough near x = ${brief(lasting.x, 6)}: it jumps, and diffusion does ` +
          'not smooth it. The jump was spread out, so the error there exceeds the tolerance. Smooth the data, or add diffusion.',
      );
    }
    if (survey.shortfall !== undefined && this.first) {
      context.warn(
        'unresolved',
        `maxUnknowns = ${setting.options.maxUnknowns} is too few for the data near x = ${brief(survey.shortfall, 6)}, so the ` +
          'error may be large. Raise it in space.',
      );
    }
    this.first = false;
    const added = beginning.faces;
    const room = Math.max(0, rules.maxElements - mesh.count);
    const faces = graded(united(united(state.faces, rules.pinned), added.slice(0, room)), rules);
    return added.length > 0 || mesh.motion || faces.length > state.faces.length
      ? this.begin(new Mesh(faces))
      : undefined;
  }

  settle(moment: Moment, y: Vector): Resized | undefined {
    return this.refine(moment, y);
  }

  refine(moment: Moment, y: Vector): Resized | undefined {
    const { t } = moment;
    const { setting, space } = this;
    const { mesh } = space.system;
    const { state, excesses } = this.judge(t, y);
    const worst = worstOf(excesses);
    if (excesses[worst] <= 1) return undefined;
    if (++this.changes === SUSPECT || mesh.count > 2 * this.checkedCount) {
      this.checkedCount = mesh.count;
      checkWellPosed(setting, t, state, [(state.faces[worst] + state.faces[worst + 1]) / 2]);
    }
    // The mesh of one step keeps doubling, so it is chasing something that it cannot resolve.
    if (
      mesh.count > RUNAWAY * Math.max(this.acceptedCount, FEW) &&
      this.pace.kinkIn(state, excesses) !== undefined
    ) {
      if (this.limits.relieve(t, state, worst)) return this.refine(moment, y);
    }
    const parts = splitsOf(state.faces, excesses, 1, SPLIT_AHEAD, setting.rules);
    if (!parts) {
      this.limits.meet(t, state, excesses);
      return undefined;
    }
    const faces = graded(subdivided(mesh.faces, parts), setting.rules);
    const next = new Mesh(faces, mesh.motion && motionAt(mesh.motion, mesh.faces, faces));
    return this.atBeginning
      ? this.begin(next)
      : { ...space.resize(this.t, next), consistent: this.splitsExactly };
  }

  adapt(moment: Moment, y: Vector): Resized | undefined {
    const { setting, space } = this;
    const { accuracy, rules } = setting;
    const { mesh } = space.system;
    const { t } = moment;
    [this.t, this.atBeginning, this.first, this.changes] = [t, false, false, 0];
    this.acceptedCount = mesh.count;
    accuracy.slack = this.beginning?.slackAt(moment.elapsed);
    if (!accuracy.slack) this.beginning = undefined;
    let { state, excesses, roaming } = this.judge(t, y);
    const kink = this.pace.crawls(moment) ? this.pace.kinkIn(state, excesses) : undefined;
    if (kink !== undefined && this.limits.relieve(t, state, kink))
      ({ state, excesses, roaming } = this.judge(t, y));
    this.watch.look(t, state);
    const motion =
      this.mobile && moment.oneStep ? motionFor(setting, mesh, moment, state, this.ratesAt(t, y)) : undefined;
    const crowded = mesh.count >= rules.maxElements;
    const bound =
      (setting.radiates ? MERGE_WAVES : MERGE) * (crowded ? Math.max(1, excesses[worstOf(excesses)]) : 1);
    const dropped = needless(state, excesses, bound, accuracy, rules, (low, high) =>
      roaming.exceeds(low, high, bound),
    );
    const room = { ...rules, maxElements: rules.maxElements + dropped.size };
    const parts = splitsOf(state.faces, excesses, SPLIT_AHEAD, SPLIT_ALONG, room);
    if (!parts && !motion && !mesh.motion && dropped.size <= WORTH_MERGING * mesh.count) return undefined;
    const faces = graded(
      (parts ? subdivided(state.faces, parts) : state.faces).filter((x) => !dropped.has(x)),
      rules,
    );
    const next = new Mesh(faces, motion && motionAt(motion, state.faces, faces));
    return {
      ...space.resize(t, next),
      consistent: dropped.size === 0 && (this.splitsExactly || next.count === mesh.count),
    };
  }

  private judge(t: number, y: Vector): Judged {
    const state = this.space.system.mesh.read(t, y);
    const excesses = this.setting.accuracy.excesses(state);
    return { state, excesses, roaming: new Roaming(this.setting, t, state.faces, excesses) };
  }

  private ratesAt(t: number, y: Vector): Vector {
    const { system } = this.space;
    if (this.rates?.system !== system) this.rates = { system, values: system.workspace.vector(system.size) };
    system.rhs(t, y, this.rates.values);
    return this.rates.values;
  }

  /** The fields that evolve start again from the beginning, since imposing the face rows has bent them. */
  private begin(mesh: Mesh): Resized {
    const { system, transfer } = this.space.resize(this.t, mesh);
    const { values } = (this.beginning as Beginning).on(mesh.faces);
    const length = pointsOf(mesh.faces);
    return {
      system,
      fresh: true,
      transfer: (v, out) => {
        transfer(v, out);
        for (const field of this.setting.evolving)
          out.set(values.subarray(field * length, (field + 1) * length), field * length);
      },
    };
  }
}
