/**
 * Any space, kept to the bounds. Where its unknowns are values, a warden corrects each step. Polynomials overshoot only by
 * their tolerance, and are left alone; if the equations drive them out of the bounds, the run moves to a grid or ends.
 */
import type { Marching, Resized } from '../core/adaptivity.js';
import { Failure, InputError } from '../core/errors.js';
import { type Lookout, type Passage, together } from '../core/lookout.js';
import type { Discretization, RunContext } from '../core/problem.js';
import { sampleField } from '../core/reading.js';
import { type Layout, type Snapshot, State } from '../core/state.js';
import type { System } from '../core/system.js';
import { largestOverRanks, sumOverRanks, type Vector } from '../core/workspace.js';
import { amended } from '../core/wrapping.js';
import { type Account, Ledger, SHOWS } from './ledger.js';
import { type BoundedProblem, excessOf, holdsValues, limitsOf, middlesOf, nameOf } from './limits.js';
import { checkInitial } from './start.js';
import { Warden } from './warden.js';

export interface Spaces {
  readonly chosen: (context: RunContext) => Discretization;
  /** A grid for the same problem, if the space may be one of polynomials. */
  readonly grid?: (context: RunContext) => Discretization;
  /** Whether the user has left the space to us. */
  readonly free?: boolean;
}

/** An overshoot of polynomials by so many tolerances is asked for its cause: when it has doubled, or after so many steps. */
const [FAR, PATIENCE] = [10, 16];
/** By the number of axes: the points along each at which polynomials are looked at. */
const SAMPLES = [1, 128, 32, 12];
/** A steady state counts as having this relative tolerance. */
const STEADY_RTOL = 1e-6;

/** The values by which a field is judged: evenly spread ones, where nodes are not or are costly. */
function judged(layout: Layout, snapshot: Snapshot, field: number, even: boolean): Float64Array {
  const { domain, resolution } = layout;
  return resolution.kind === 'chebyshev' || (even && !holdsValues(layout))
    ? sampleField(layout, snapshot, field, middlesOf(domain, SAMPLES[domain.length]))
    : layout.nodal(snapshot, field);
}

const peakOf = (values: Float64Array): number => values.reduce((most, x) => Math.max(most, Math.abs(x)), 0);

/** Tells, for a state that the user gets, how far it lies beyond a limit in the mean. */
function meanExcess({
  workspace,
}: RunContext): (account: Account, layout: Layout, snapshot: Snapshot) => number {
  const [sum, largest] = [sumOverRanks(workspace), largestOverRanks(workspace)];
  return (account, given, { t, y: unknowns }) => {
    const { y, layout } = given.halted?.({ t, y: unknowns }) ?? { y: unknowns, layout: given };
    const values = judged(layout, { t, y }, account.field, true);
    account.peak = Math.max(account.peak, largest(peakOf(values)));
    const total = values.reduce((all, x) => all + Math.max(0, account.inward * (account.value - x)), 0);
    return sum(total) / sum(values.length);
  };
}

/** Newton's method knows of no bounds, so its result is judged. */
function steady(space: Discretization, ledger: Ledger): Discretization {
  const excess = meanExcess(ledger.context);
  let { layout } = space.system;
  const followed = amended(space, (resized) => {
    ({ layout } = resized.system);
    return resized;
  });
  const inspect = (t: number, y: Vector): void => {
    space.inspect?.(t, y);
    for (const account of ledger.accounts) {
      const mean = excess(account, layout, { t, y });
      if (mean > SHOWS * account.peak) {
        throw new Failure(
          'inconsistent',
          `the state at which the equations balance has ${nameOf(ledger.problem, account)}, by ${mean.toPrecision(2)} in ` +
            'the mean. Start nearer to another, refine a grid that wiggles, or use solve over a long span, which holds the bound',
        );
      }
      ledger.reportCut(account, t, mean);
    }
  };
  return { ...followed, inspect };
}

class Run {
  private space: Discretization;
  /** The present system as its space made it, and whether methods know that it holds nodes at rest. */
  private system!: System;
  private holding = false;
  private warden: Warden | undefined;
  /** For a run on polynomials: the grid on which the cause of an overshoot is sought. */
  private spare: { space: Discretization; warden: Warden } | null | undefined;
  private tested = 0;
  private untested = 0;
  /** Set where the step last reviewed was driven out of the bounds, with the state that it began from. */
  private driven: { account: Account; start: State } | undefined;
  private readonly excess: ReturnType<typeof meanExcess>;
  private readonly thetas: readonly number[];

  constructor(
    private readonly spaces: Spaces,
    private readonly ledger: Ledger,
  ) {
    const { context, problem } = ledger;
    const moved = spaces.free && context.stored?.kind === 'grid' && problem.domain.length === 1;
    this.space = ((moved && spaces.grid) || spaces.chosen)(context);
    this.excess = meanExcess(context);
    this.thetas = problem.domain.length === 0 ? [0.25, 0.5, 0.75, 1] : context.explicit ? [1] : [0.5, 1];
  }

  discretization(): Discretization {
    const { context } = this.ledger;
    const run = this;
    const follow = (resized: Resized | undefined): Resized | undefined => resized && this.follow(resized);
    const marching: Marching = {
      restart: (...args) => follow(this.space.marching?.restart(...args) ?? this.takeHold()),
      settle: (...args) => follow(this.space.marching?.settle?.(...args)),
      refine: (...args) => follow(this.space.marching?.refine(...args) ?? this.leave()),
      adapt: (...args) => follow(this.space.marching?.adapt(...args) ?? this.takeHold()),
      get longestStep() {
        return run.space.marching?.longestStep;
      },
    };
    const own: Lookout = {
      ahead: (_, h) => Math.min(1, (this.warden?.longest ?? Infinity) / Math.abs(h)),
      review: (passage) => {
        const share = this.warden
          ? context.fixed || this.warden.review(passage, this.thetas)
          : this.watch(passage);
        return typeof share === 'number' && share < 1 ? { share } : undefined;
      },
    };
    const spaces: Lookout = {
      restart: (failed) => this.space.lookout?.restart?.(failed),
      ahead: (...args) => this.space.lookout?.ahead?.(...args) ?? 1,
      review: (passage) => this.space.lookout?.review?.(passage),
      blame: (state) => this.space.lookout?.blame?.(state),
    };
    return {
      ...this.space,
      system: this.wrap(this.space.system),
      marching,
      lookout: together([own, spaces]),
      rescue: (...args) => follow(this.space.rescue?.(...args)),
      inspect: (t, y) => this.inspect(t, y),
      confine: (t, h, y) => this.warden?.confine(t, h, y),
    };
  }

  private wrap(system: System): System {
    const { layout, workspace } = system;
    const old = this.warden?.system;
    if (old?.layout !== layout || old.workspace !== workspace)
      this.warden = holdsValues(layout) ? new Warden(system, this.ledger) : undefined;
    [this.system, this.holding] = [system, this.ledger.holding];
    return this.warden?.over(system) ?? system;
  }

  /** The state is the first vector to be carried over. */
  private follow(resized: Resized): Resized {
    const system = this.wrap(resized.system);
    let { warden } = this;
    const transfer = (v: Vector, out: Vector): void => {
      resized.transfer(v, out);
      warden?.admit(out);
      warden = undefined;
    };
    return { ...resized, system, transfer };
  }

  /** The same system again, once methods must see that nodes rest on a limit. */
  private takeHold(): Resized | undefined {
    const { system } = this;
    if (this.holding === this.ledger.holding) return undefined;
    return { system, transfer: (v, out) => system.workspace.copy(v, out), fresh: true };
  }

  private inspect(t: number, y: Vector): void {
    const { ledger, warden } = this;
    this.space.inspect?.(t, y);
    if (warden) ledger.report(t, warden.volume);
    for (const account of ledger.accounts) {
      if (!warden || ledger.problem.equations[account.field].constraint)
        ledger.reportCut(account, t, this.excess(account, this.system.layout, { t, y }));
    }
  }

  /** Looks for the equations driving polynomials out of the bounds. */
  private watch(passage: Passage): undefined {
    const { ledger } = this;
    this.driven = undefined;
    for (const state of this.thetas.map((theta) => passage.at(theta))) {
      const snapshot = { t: state.t, y: State.unknownsOf(state) };
      for (const account of ledger.accounts) {
        if (ledger.problem.equations[account.field].constraint) continue;
        const values = judged(State.layoutOf(state), snapshot, account.field, false);
        account.peak = Math.max(account.peak, peakOf(values));
        const excess = excessOf(values, account) / ledger.allowed(account);
        if (excess < FAR || (excess < 2 * this.tested && ++this.untested < PATIENCE)) continue;
        const warden = this.spareGrid()?.warden;
        if (warden?.isDriven(account, state.t, this.sampled(state, warden.system))) {
          this.driven = { account, start: passage.at(0) };
          return;
        }
        [this.tested, this.untested] = [excess, 0];
      }
    }
  }

  /** Nothing if a grid cannot take the problem. */
  private spareGrid(): { space: Discretization; warden: Warden } | null {
    const { context } = this.ledger;
    if (this.spare !== undefined) return this.spare;
    try {
      const space = this.spaces.grid?.({
        ...context,
        stored: undefined,
        workspace: context.workspace.scope(),
      });
      this.spare = space ? { space, warden: new Warden(space.system, this.ledger) } : null;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.spare = null;
    }
    return this.spare;
  }

  private sampled(state: State, { layout, size }: System): Float64Array {
    const [from, snapshot] = [State.layoutOf(state), { t: state.t, y: State.unknownsOf(state) }];
    const y = new Float64Array(size);
    for (const field of this.ledger.problem.fields.keys())
      y.set(sampleField(from, snapshot, field, layout.axes()), layout.resolution.offsets[field]);
    return y;
  }

  private leave(): Resized | undefined {
    const { driven, spare, ledger } = this;
    if (!(driven && spare) || this.warden) return undefined;
    if (!this.spaces.free) {
      throw new Failure(
        'inconsistent',
        `the equations drive ${nameOf(ledger.problem, driven.account)}, and polynomials cannot be held there. Let the ` +
          "term that drives it vanish at the bound, or leave out space, or use space: { kind: 'grid', n: ... }",
      );
    }
    const { system } = spare.space;
    const y = this.sampled(driven.start, system);
    const shape = system.layout.axes().map(({ length }) => length);
    [this.space, this.warden] = [spare.space, spare.warden];
    ledger.note = ` The run went on with a fixed grid of ${shape.join(' × ')} nodes, whose error in space is not estimated.`;
    return { system, transfer: (_, out) => out.set(y), fresh: true };
  }
}

export function bounded(problem: BoundedProblem, context: RunContext, spaces: Spaces): Discretization {
  const limits = limitsOf(problem);
  if (limits.length === 0) return spaces.chosen(context);
  if (!context.stored) checkInitial(problem, context.span[0]);
  if (context.choices) {
    const tolerance = { ...context.tolerance, rtol: STEADY_RTOL };
    return steady(spaces.chosen(context), new Ledger(problem, limits, { ...context, tolerance }));
  }
  const ledger: Ledger = new Ledger(problem, limits, { ...context, replenished: () => ledger.holding });
  return new Run(spaces, ledger).discretization();
}
