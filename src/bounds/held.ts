/**
 * A system in which some unknowns rest on a limit, so that their rows of F are zero. Solves use the space's own solver on
 * the free rows, as a preconditioner.
 */
import type { Stats } from '../core/stats.js';
import type { Jacobian, Preconditioner, System } from '../core/system.js';
import type { Vector } from '../core/workspace.js';
import { around } from '../core/wrapping.js';
import { jacobianOf } from '../linear/shifted.js';

export interface Contacts {
  /** Whether an unknown leaves within a step, as soon as F points inward. On a lattice, Newton's method would go to and fro. */
  readonly prompt: boolean;
  /** For each unknown that rests on a limit, the way to the inside; otherwise 0. */
  readonly resting: Int8Array;
  /** 1 where F presses an unknown against its limit, so that its row of J is zero. */
  readonly pressed: Uint8Array;
}

export function findPressed({ resting, pressed }: Contacts, slope: Vector): void {
  for (let i = 0; i < slope.length; i++) pressed[i] = resting[i] * slope[i] < 0 ? 1 : 0;
}

function preconditionerOf(inner: Preconditioner, pressed: Uint8Array, free: Vector): Preconditioner {
  let shift = 0;
  return {
    exact: false,
    factor(sigma) {
      shift = sigma;
      return inner.factor(sigma);
    },
    precondition(b, out) {
      for (let i = 0; i < b.length; i++) free[i] = pressed[i] ? 0 : b[i];
      inner.precondition(free, out);
      for (let i = 0; i < b.length; i++) if (pressed[i]) out[i] = b[i] / (shift || 1);
    },
  };
}

export function held(system: System, contacts: Contacts, stats: Stats): System {
  const { prompt, resting, pressed } = contacts;
  return around(system, {
    rhs(t, y, out) {
      system.rhs(t, y, out);
      for (let i = 0; i < out.length; i++) if (prompt ? resting[i] * out[i] < 0 : pressed[i]) out[i] = 0;
    },
    jacobian(options): Jacobian {
      const inner = system.jacobian(options);
      const work = system.workspace.vector(system.size);
      const update = (t: number, y: Vector): void => {
        if (prompt) {
          system.rhs(t, y, work);
          findPressed(contacts, work);
        }
        inner.update(t, y);
      };
      const apply = (sigma: number, v: Vector, out: Vector): void => {
        inner.apply(sigma, v, out);
        for (let i = 0; i < out.length; i++) if (pressed[i]) out[i] = (sigma || 1) * v[i];
      };
      const prepare = () => () => preconditionerOf(inner.shifted(), pressed, work);
      return {
        ...jacobianOf({ constant: false, update, apply }, system, stats, prepare),
        costly: inner.costly,
        update,
      };
    },
  });
}
