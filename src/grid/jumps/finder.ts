/** Finds where functions of the coordinates jump along the lines of a grid, and cuts a step into pieces there. */
import { firstIndex } from '../../core/bisection.js';
import { partial } from '../../equation/derivative.js';
import {
  apply,
  coordinate,
  type Expression,
  isOperation,
  isZero,
  type Leaf,
  ZERO,
} from '../../equation/expression.js';
import { bisect, switchOf } from '../../equation/stops.js';
import { Tape } from '../../equation/tape.js';
import { contains, dependencies, leaves, nodes, shareCommonTerms } from '../../equation/traverse.js';
import type { Axis } from '../axis.js';

/** What the text does not reveal is looked for between this many samples in each step. */
const SAMPLES_PER_STEP = 4;
/** A function of one coordinate alone is searched only once, and so can afford at least this many. */
const SINGLE_LINE_SAMPLES = 4096;
/** Whether anything jumps at all is judged from up to this many lines along each other axis. */
const MAX_PROBES = 128;
/** Halving an interval about halves the change of a smooth function, and leaves a jump whole. */
const PERSISTENCE = 0.75;
/** Over an interval this much wider, a continuous function changes far more: even a square root, 32 times. */
const WIDER = 1024;
const MAX_WIDER_CHANGE = 4;
/** A smaller relative change is rounding. */
const LEAST_JUMP = 1e-12;

/** A part of a step without a jump: its middle, and its share of the step. */
export interface Piece {
  readonly x: number;
  readonly share: number;
}

/** Values for the `inputs` of a finder. */
export type Point = readonly number[];

/** Adds the places between two others at which a function may jump. */
type Locate = (f: (x: number) => number, from: number, to: number, found: Set<number>) => void;

interface Search {
  readonly tape: Tape;
  readonly locate: Locate;
  /** Whether the function must be sampled, or is monotonic between the places found before. */
  readonly sampled: boolean;
}

/** Whether a node may jump with nothing in the text to say where. */
export function isOpaque(node: Expression): boolean {
  return node.kind === 'call' || isOperation(node, 'atan2');
}

/** Follows the half that changes more, for as long as the change persists. */
function chase(f: (x: number) => number, from: number, to: number, found: Set<number>): void {
  let [low, high, atLow, atHigh] = [from, to, f(from), f(to)];
  for (let change = Math.abs(atHigh - atLow); change > 0; ) {
    // Off centre, so that it does not land on a round number where f takes a third value.
    const middle = low + 0.4987 * (high - low);
    if (high - low <= 8 * Number.EPSILON * Math.max(Math.abs(from), Math.abs(to))) {
      found.add(middle);
      return;
    }
    const value = f(middle);
    if (Math.abs(value - atLow) < Math.abs(value - atHigh)) [low, atLow] = [middle, value];
    else [high, atHigh] = [middle, value];
    const before = change;
    change = Math.abs(atHigh - atLow);
    if (change < PERSISTENCE * before) return;
  }
}

export class JumpFinder {
  /** The leaves of the terms: the coordinate along the lines, the other coordinates, then t and parameters. */
  readonly inputs: readonly Leaf[];
  private readonly axis: Axis;
  private readonly across: readonly Axis[];
  private readonly tape: Tape;
  private readonly searches: readonly Search[];
  private readonly samples: number;
  /** Places closer than this differ only by rounding. */
  private readonly slack: number;
  /** The jumps of each line, by its other coordinates. They hold for these values of t and the parameters. */
  private readonly lines = new Map<number, Map<number, readonly number[]>>();
  private moment: Point = [];

  constructor(
    private readonly terms: readonly Expression[],
    axes: readonly Axis[],
    axis: number,
  ) {
    const others = leaves(terms, 'coordinate').filter((leaf) => leaf.axis !== axis);
    this.inputs = [coordinate(axis), ...others, ...leaves(terms, 'time'), ...leaves(terms, 'parameter')];
    this.axis = axes[axis];
    this.across = others.map((leaf) => axes[leaf.axis]);
    this.tape = new Tape(terms, this.inputs);
    this.slack = 16 * Number.EPSILON * Math.max(...this.axis.interval.map(Math.abs));
    const least = this.inputs.length === 1 ? SINGLE_LINE_SAMPLES : 0;
    this.samples = Math.max(least, SAMPLES_PER_STEP * this.axis.count);
    const roots = shareCommonTerms(terms);
    const bitsOf = dependencies(roots);
    // Inner switches come first, so that the argument of an outer one is smooth between the places found so far.
    this.searches = nodes(roots).flatMap((node) =>
      bitsOf(node) & (1 << axis) ? this.searchesFor(node) : [],
    );
  }

  /** Whether terms of the coordinates alone jump on some line of the grid. */
  findsAny(): boolean {
    const [rows = [0], columns = [0]] = this.across.map((axis) => {
      const stride = Math.ceil(axis.count / MAX_PROBES);
      return [...axis.nodes(0, axis.count)].filter((_, i) => i % stride === 0);
    });
    return rows.some((row) => columns.some((column) => this.search([0, row, column]).length > 0));
  }

  /** The terms on the line through a point, at x. */
  values(point: Point, x: number): number[] {
    this.run(this.tape, point, x);
    return this.terms.map((_, i) => this.tape.result(i));
  }

  /** The first term on the line through a point, at x. */
  value(point: Point, x: number): number {
    this.run(this.tape, point, x);
    return this.tape.result(0);
  }

  /** The pieces of the step around a point. Nothing if it has no jump, or reaches out of the domain. */
  pieces(point: Point): Piece[] | undefined {
    const { slack } = this;
    const { step, interval } = this.axis;
    const from = point[0] - step / 2;
    const to = point[0] + step / 2;
    if (from < interval[0] - slack || to > interval[1] + slack) return undefined;
    const jumps = this.jumpsOn(point);
    if (jumps.length === 0) return undefined;
    const first = firstIndex(jumps.length, (i) => jumps[i] > from + slack);
    if (!(jumps[first] < to - slack)) return undefined;
    const end = firstIndex(jumps.length, (i) => jumps[i] >= to - slack);
    const edges = [from, ...jumps.slice(first, end), to];
    return edges.slice(1).map((edge, i) => ({ x: (edges[i] + edge) / 2, share: (edge - edges[i]) / step }));
  }

  private searchesFor(node: Expression): Search[] {
    const search = (e: Expression, locate: Locate, sampled: boolean): Search => ({
      tape: new Tape([e], this.inputs),
      locate,
      sampled,
    });
    if (isOpaque(node)) return [search(node, chase, true)];
    const [argument, branch] = switchOf(node) ?? [];
    if (argument === undefined || branch === undefined) return [];
    if (contains(argument, 'call')) return [search(branch, bisect, true)];
    const [x] = this.inputs;
    const slope = partial(argument, x);
    const bend = partial(slope, x);
    if (isZero(bend)) return [search(branch, bisect, false)];
    // A layer too thin for the samples, such as (x - a)^2 < d^2, lies around an extremum of the argument.
    const sampled = !isZero(partial(bend, x));
    return [search(apply('less', slope, ZERO), bisect, sampled), search(branch, bisect, sampled)];
  }

  private run(tape: Tape, point: Point, x: number): void {
    tape.registers[0] = x;
    for (let i = 1; i < this.inputs.length; i++) tape.registers[i] = point[i];
    tape.run();
  }

  private jumpsOn(point: Point): readonly number[] {
    const { lines, across } = this;
    for (let i = 1 + across.length; i < point.length; i++) {
      if (point[i] === this.moment[i]) continue;
      this.moment = point;
      lines.clear();
    }
    const row = across.length > 0 ? point[1] : 0;
    const column = across.length > 1 ? point[2] : 0;
    const known = lines.get(row)?.get(column);
    if (known) return known;
    const jumps = this.search(point);
    lines.set(row, (lines.get(row) ?? new Map<number, readonly number[]>()).set(column, jumps));
    return jumps;
  }

  /** The jumps on the line through a point, in increasing order. */
  private search(point: Point): number[] {
    const { slack } = this;
    const [low, high] = [this.axis.interval[0] + slack, this.axis.interval[1] - slack];
    const found = new Set<number>();
    for (const { tape, locate, sampled } of this.searches) {
      const count = sampled ? this.samples : 1;
      const sides = [...found].flatMap((x) => [x - slack, x + slack]).filter((x) => x > low && x < high);
      const places = new Float64Array(count + 1 + sides.length);
      for (let i = 0; i <= count; i++) places[i] = low + ((high - low) * i) / count;
      places.set(sides, count + 1);
      places.sort();
      const f = (x: number): number => {
        this.run(tape, point, x);
        return tape.result(0);
      };
      for (let i = 1; i < places.length; i++) locate(f, places[i - 1], places[i], found);
    }
    return [...found]
      .sort((a, b) => a - b)
      .filter((x, i, all) => !(x - all[i - 1] < slack) && this.isJump(point, x));
  }

  /** A switch may be a mere kink, or lie in a branch that is not taken. */
  private isJump(point: Point, x: number): boolean {
    const [low, high] = this.axis.interval;
    const [before, after, farBefore, farAfter] = [-1, 1, -WIDER, WIDER].map((count) =>
      this.values(point, Math.max(low, Math.min(high, x + count * this.slack))),
    );
    return before.some((value, i) => {
      const change = Math.abs(after[i] - value);
      return (
        change > LEAST_JUMP * Math.abs(value) &&
        MAX_WIDER_CHANGE * change > Math.abs(farAfter[i] - farBefore[i])
      );
    });
  }
}
