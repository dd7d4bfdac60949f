/** Tridiagonal solves along one axis of a level, on all its lines at once. A periodic line has its last node as a border. */

import {
  type Assignment,
  compileSweep,
  inSequence,
  type Read,
  type Sweep,
  Window,
} from '../codegen/sweep.js';
import type { Vector } from '../core/workspace.js';
import { add, constant, div, type Expression, mul, ONE, sub, sum } from '../equation/expression.js';
import type { Level } from './level.js';

/** The factors for one shift. */
export interface LineFactors {
  /** The shift, and the share of the couplings along other axes that goes on the diagonal. */
  readonly settings: Vector;
  /** The inverse of each pivot. */
  readonly pivots: Vector;
  /** On periodic lines, the response of the other nodes to a 1 at the last. */
  readonly response: Vector;
}

/** Stops a response from decaying into subnormal numbers, on which arithmetic is many times slower. */
const FLOOR = constant(1e-100);

type Body = (read: Read, here: (window: Window) => Window) => Assignment[];

export class Lines {
  private readonly factorSweep: Sweep;
  private readonly solveSweep: Sweep;
  private readonly cyclic: boolean;

  constructor(
    private readonly level: Level,
    private readonly axis: number,
  ) {
    const { shape } = level;
    const [lower, upper] = level.inner[axis];
    const [pivots, response, b, x] = [1, 2, 3, 4].map((argument) => Window.onto(argument, shape));
    this.cyclic = level.periodic[axis];
    const last = shape[axis] - 1;
    const open = this.cyclic ? last : last + 1;
    const before = (window: Window): Window => window.moved(axis, -1);
    const diagonal = (read: Read): Expression => {
      const share = (other: number): Expression =>
        other === axis || shape[other] === 1 ? ONE : read(Window.uniform(0, 1));
      const outflows = shape.map((_, other) => mul(share(other), level.outflow(read, other)));
      return sum([level.absorption(read, read(Window.uniform(0))), ...outflows]);
    };
    const substitution = (source: Window, target: Window): Sweep[] => [
      this.over(0, 1, (read, here) => [[here(target), mul(read(pivots), read(source))]]),
      this.over(1, open - 1, (read, here) => [
        [here(target), mul(read(pivots), add(read(source), mul(read(lower), read(before(target)))))],
      ]),
      this.over(open - 2, 1 - open, (read, here) => [
        [here(target), add(read(target), mul(mul(read(pivots), read(upper)), read(target.moved(axis, 1))))],
      ]),
    ];
    const factoring = [
      this.over(0, 1, (read, here) => [[here(pivots), div(ONE, diagonal(read))]]),
      this.over(1, open - 1, (read, here) => {
        const fill = mul(mul(read(lower), read(before(upper))), read(before(pivots)));
        return [[here(pivots), div(ONE, sub(diagonal(read), fill))]];
      }),
    ];
    const solving = substitution(b, x);
    if (this.cyclic) {
      const neighbours = (read: Read, v: Window): Expression =>
        add(mul(read(lower), read(before(v))), mul(read(upper), read(v.moved(axis, -last))));
      factoring.push(
        this.over(0, open, (_, here) => [[here(response), FLOOR]]),
        this.over(0, 1, (read, here) => [[here(response), read(lower)]]),
        this.over(open - 1, 1, (read, here) => [[here(response), add(read(response), read(upper))]]),
        ...substitution(response, response),
        this.over(last, 1, (read, here) => [
          [here(pivots), div(ONE, sub(diagonal(read), neighbours(read, response)))],
        ]),
      );
      solving.push(
        this.over(last, 1, (read, here) => [[here(x), mul(read(pivots), add(read(b), neighbours(read, x)))]]),
        this.over(0, open, (read, here) => [
          [here(x), add(read(x), mul(read(response), read(x.moved(axis, last).stepped(axis, 0))))],
        ]),
      );
    }
    this.factorSweep = inSequence(factoring);
    this.solveSweep = inSequence(solving);
  }

  newFactors(): LineFactors {
    const { level } = this;
    const pivots = level.vector();
    return { settings: level.workspace.vector(2), pivots, response: this.cyclic ? level.vector() : pivots };
  }

  factor({ settings, pivots, response }: LineFactors, sigma: number, share: number): void {
    settings[0] = sigma;
    settings[1] = share;
    this.factorSweep([settings, pivots, response]);
  }

  /** `x` may be `b`. */
  solve({ settings, pivots, response }: LineFactors, b: Vector, x: Vector): void {
    this.solveSweep([settings, pivots, response, b, x]);
  }

  /** A sweep over `count` planes from the plane `first` on; backward if the count is negative. */
  private over(first: number, count: number, body: Body): Sweep {
    const { level, axis } = this;
    const here = (window: Window): Window => window.moved(axis, first).stepped(axis, count < -1 ? -1 : 1);
    const shape = level.shape.with(axis, Math.abs(count));
    return compileSweep(level.workspace, shape, (read) => body((window) => read(here(window)), here), {
      recurrence: axis,
    });
  }
}
