/**
 * Locates the switches on the state of an ODE, as events are located. Each switch is held on its branch for a whole step, so
 * the method sees smooth equations. The step then ends where its dense output first disagrees with a branch.
 */
import { Failure } from '../core/errors.js';
import type { Lookout, Passage, Verdict } from '../core/lookout.js';
import type { Tolerance } from '../core/problem.js';
import { State } from '../core/state.js';
import { partial } from '../equation/derivative.js';
import type { Equation } from '../equation/evolution.js';
import {
  add,
  apply,
  constant,
  type Expression,
  field,
  isOperation,
  known,
  mul,
  neg,
  ONE,
  type Parameter,
  parameter,
  scaled,
  sub,
  sum,
  TIME,
  withArguments,
} from '../equation/expression.js';
import { jumps, switchOf } from '../equation/stops.js';
import { countOf, staircase, type Tabulated, tableOf } from '../equation/tables/table.js';
import { Tape } from '../equation/tape.js';
import { annotate, dependencies, fieldsIn, ON_STATE, shareCommonTerms } from '../equation/traverse.js';
import { chatterOf } from './bands.js';

interface Switch {
  /** As the user wrote it. */
  readonly node: Expression;
  /** The branch that it is held on; infinite while it is free. */
  readonly held: Parameter;
  /** The branch that the state asks for. */
  readonly branch: Expression;
  /** How far its argument is from the nearest threshold, with a sign that changes there. */
  readonly margin: Expression;
}

/** The search halves a step down to this share, off the middle so that no period hides, with at most so many samples. */
const [FINEST, MIDDLE, MAX_SAMPLES] = [1e-4, 0.4637, 400];
/** A switch that is thrown within this share of a step is thrown at once. */
const AT_ONCE = 1e-7;
/** It chatters if that happens so often on end, with none of the steps more than the second share long. */
const [CHATTER, BRIEF] = [12, 1e-3];
/** Noise is so many tolerances of the range of a margin, and a margin is clear of it at the second multiple. */
const [NOISY, CLEAR] = [10, 3];
/** Steps end at no more corners of one table than this. */
const MAX_CORNERS = 20_000;

function chosenOf(held: Parameter, branch: Expression): Expression {
  return apply('if', apply('less', held, constant(Infinity)), held, branch);
}

/** The branches of a table are the stretches between its corners. */
function holdTable(
  table: Tabulated,
  a: Expression,
  own: Pick<Switch, 'node' | 'held'>,
  rtol: number,
): [Expression, Switch] | undefined {
  const corners = table.corners(table.extent, { rtol, most: MAX_CORNERS });
  if (corners.length === 0) return undefined;
  const branch = countOf(corners, a);
  const counts = corners.map((_, i) => i + 1);
  const chosen = chosenOf(own.held, branch);
  const [low, high] = [
    [-Infinity, ...corners],
    [...corners, Infinity],
  ].map((ends) => known(staircase(counts, ends), [chosen]));
  const stretches = table.stretches(corners);
  const [carried, edge] = [a, apply('min', apply('max', a, low), high)].map((at) =>
    known(stretches, [at, chosen]),
  );
  // Beyond its ends a stretch must not come near zero, which may be a pole of the equation.
  const reach = scaled(0.5, apply('abs', edge));
  return [
    apply('min', apply('max', carried, sub(edge, reach)), add(edge, reach)),
    { ...own, branch, margin: apply('min', sub(a, low), sub(high, a)) },
  ];
}

/** A node that switches, with its branch taken from a parameter. */
function hold(
  node: Expression,
  written: Expression,
  index: number,
  rtol: number,
): [Expression, Switch] | undefined {
  const [argument, kinked] = switchOf(node) ?? [];
  if (!(argument && kinked)) return undefined;
  const held = parameter(`switch${index}`, Infinity);
  const table = tableOf(node);
  if (node.kind !== 'operation') return table && holdTable(table, argument, { node: written, held }, rtol);
  const branch = jumps(node) ? node : kinked;
  const chosen = chosenOf(held, branch);
  const [a, b] = node.args;
  const margin = isOperation(node, 'floor') ? apply('min', sub(a, held), sub(add(held, ONE), a)) : argument;
  const sides = node.operator === 'abs' ? [neg(a), a] : node.operator === 'min' ? [a, b] : [b, a];
  return [jumps(node) ? chosen : apply('if', chosen, ...sides), { node: written, held, branch, margin }];
}

interface Sample {
  readonly theta: number;
  readonly branches: Float64Array;
  readonly margins: Float64Array;
  readonly sizes: Float64Array;
}

/**
 * Where a space gives the state, a change of mesh moves it by about the tolerance, and may so throw a switch back. A switch that
 * has just been thrown therefore stays while its margin is within that noise.
 */
class Play {
  /** Whether it has been thrown, and has yet to get clear of the noise. */
  fresh = false;
  private peak = 0;
  private noise = 0;

  /** For the end of a step. `size` is that of the terms of the margin. */
  follow(margin: number, size: number, rtol: number): void {
    this.peak = Math.max(this.peak, Math.abs(margin) || 0);
    if (!this.fresh) this.noise = rtol * (size + NOISY * this.peak);
    this.fresh &&= Math.abs(margin) <= CLEAR * this.noise;
  }

  excuses(margin: number): boolean {
    return this.fresh && Math.abs(margin) < this.noise;
  }
}

class Switches implements Lookout {
  /** None for an ODE. */
  private readonly plays: readonly Play[];
  private readonly tape: Tape;
  private readonly rates: Tape;
  private brief = 0;
  /** The branches of the brief steps on end. A state that only passes close thresholds one by one meets none twice. */
  private readonly met = new Set<string>();
  /** Set for the attempt after one whose F was not finite, since a branch may not be defined beyond its threshold. */
  private free = false;

  constructor(
    private readonly switches: readonly Switch[],
    equations: readonly Equation[],
    private readonly fields: readonly string[],
    private readonly tolerance: Tolerance,
    spatial: boolean,
  ) {
    this.plays = spatial ? switches.map(() => new Play()) : [];
    const sizeOf = ({ margin }: Switch): Expression =>
      sum(spatial ? fieldsIn([margin]).map((leaf) => apply('abs', mul(leaf, partial(margin, leaf)))) : []);
    const inputs = [TIME, ...fields.map((_, index) => field(index))];
    this.tape = new Tape(
      [
        ...switches.map(({ branch }) => branch),
        ...switches.map(({ margin }) => margin),
        ...switches.map(sizeOf),
      ],
      inputs,
    );
    this.rates = new Tape(
      equations.map(({ rhs }) => rhs),
      inputs,
    );
  }

  restart(failed?: boolean): undefined {
    this.free = failed ?? false;
    for (const [i, { held }] of this.switches.entries())
      if (failed || !this.plays[i]?.fresh) held.value = Infinity;
  }

  ahead(t: number, _h: number, y: Float64Array): number {
    if (!this.free && this.switches.some(({ held }) => held.value === Infinity)) this.settle(t, y);
    return 1;
  }

  review({ h, at }: Passage): Verdict | undefined {
    if (this.free) {
      this.free = false;
      return undefined;
    }
    let budget = MAX_SAMPLES;
    const sample = (theta: number): Sample => {
      const state = at(theta);
      budget--;
      return { theta, ...this.read(state.t, State.unknownsOf(state)) };
    };
    const search = (from: Sample, to: Sample): Sample | undefined => {
      const width = to.theta - from.theta;
      const thrown = this.thrown(to) !== undefined;
      if (!thrown && (width < FINEST || budget < 0)) return undefined;
      if (thrown && width <= (to.theta < AT_ONCE ? 1 : 4 * Number.EPSILON * to.theta)) return to;
      const middle = sample(from.theta + MIDDLE * width);
      if (!thrown && width < 0.5 && !this.thrown(middle) && isClear(from, middle, to)) return undefined;
      return search(from, middle) ?? search(middle, to);
    };
    const ends = [sample(0), sample(1)];
    const found = search(ends[0], ends[1]);
    const { margins, sizes } = found ?? ends[1];
    for (const [i, play] of this.plays.entries()) {
      play.follow(ends[0].margins[i], sizes[i], this.tolerance.rtol);
      play.follow(margins[i], sizes[i], this.tolerance.rtol);
    }
    const thrown = found && this.thrown(found);
    const play = thrown && this.plays[this.switches.indexOf(thrown)];
    this.count(found && (play ? play.fresh : found.theta < BRIEF) ? found : undefined);
    if (!(found && thrown)) return undefined;
    const state = at(found.theta);
    const y = State.unknownsOf(state);
    const { node, held } = thrown;
    const before = this.ratesAt(state.t, y);
    if (play) [held.value, play.fresh] = [found.branches[this.switches.indexOf(thrown)], true];
    this.settle(state.t, y);
    const stops = play !== undefined && jumps(node);
    if (this.brief < CHATTER)
      return { share: found.theta < AT_ONCE ? 0 : found.theta, switched: true, stops };
    const { atol, rtol } = this.tolerance;
    const felt = this.ratesAt(state.t, y).some(
      (rate, i) => Math.abs(h * (rate - before[i])) > atol[i] + rtol * Math.abs(y[i]),
    );
    if (felt && jumps(node))
      throw new Failure('step-too-small', chatterOf(node, { fields: this.fields, axes: [] }));
    // Rounding throws it, to no effect.
    this.restart(true);
    return { share: 1 };
  }

  /** `brief` is where a switch cut a step short, if one did. Only a branch that comes again is chatter. */
  private count(brief: Sample | undefined): void {
    const { met } = this;
    if (brief && met.has(`${brief.branches}`)) this.brief++;
    else if (brief) met.add(`${brief.branches}`);
    else if (!this.plays.some(({ fresh }) => fresh)) {
      this.brief = 0;
      met.clear();
    }
  }

  private thrown({ branches, margins }: Sample): Switch | undefined {
    return this.switches.find(
      ({ held }, i) =>
        held.value !== branches[i] && !Number.isNaN(branches[i]) && !this.plays[i]?.excuses(margins[i]),
    );
  }

  /** Puts each switch on the branch that a state asks for. */
  private settle(t: number, y: Float64Array): void {
    this.restart();
    const { branches } = this.read(t, y);
    for (const [i, { held }] of this.switches.entries())
      if (held.value === Infinity) held.value = branches[i];
  }

  private read(t: number, y: Float64Array): Omit<Sample, 'theta'> {
    const { length } = this.switches;
    const values = results(this.tape, t, y, 3 * length);
    return {
      branches: values.subarray(0, length),
      margins: values.subarray(length, 2 * length),
      sizes: values.subarray(2 * length),
    };
  }

  private ratesAt(t: number, y: Float64Array): Float64Array {
    return results(this.rates, t, y, y.length);
  }
}

function results(tape: Tape, t: number, y: Float64Array, count: number): Float64Array {
  tape.registers[0] = t;
  tape.registers.set(y, 1);
  tape.run();
  return new Float64Array(count).map((_, i) => tape.result(i));
}

/** Whether every margin is too straight between two samples to reach zero there. */
function isClear(from: Sample, middle: Sample, to: Sample): boolean {
  return middle.margins.every((value, i) => {
    const [a, b] = [from.margins[i], to.margins[i]];
    const bend = Math.abs(value - a - MIDDLE * (b - a));
    return !(8 * bend > Math.min(Math.abs(a), Math.abs(b)) + 0.5 * Math.abs(b - a));
  });
}

/** The equations with their switches held, for one run, and what holds them. Nothing if they have none. `spatial` is set where the unknowns are read from a space. */
export function holdSwitches(
  given: readonly Equation[],
  fields: readonly string[],
  tolerance: Tolerance,
  spatial = false,
): { equations: Equation[]; lookout: Lookout } | undefined {
  const roots = shareCommonTerms(given.map(({ rhs }) => rhs));
  const bitsOf = dependencies(roots);
  const switches: Switch[] = [];
  const rewritten = annotate<Expression>(roots, (node, args) => {
    const own = withArguments(node, args);
    const [held, found] = (bitsOf(node) & ON_STATE && hold(own, node, switches.length, tolerance.rtol)) || [
      own,
    ];
    if (found) switches.push(found);
    return held;
  });
  if (switches.length === 0) return undefined;
  const equations = given.map(({ constraint }, i) => ({ constraint, rhs: rewritten(roots[i]) }));
  return { equations, lookout: new Switches(switches, equations, fields, tolerance, spatial) };
}
