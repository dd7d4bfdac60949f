/** The solution at one time. A state owns its numbers, so it stays valid after the run goes on. */
import ndarray, { type NdArray } from 'ndarray';
import { show, unknownName } from './check.js';
import { InputError } from './errors.js';
import type { Resolution } from './resolution.js';
import type { Slabs } from './slabs.js';

export type Interval = readonly [low: number, high: number];

/** −1 for a span that runs backward, and otherwise 1. */
export function directionOf([start, end]: readonly [number, number]): number {
  return end < start ? -1 : 1;
}

/** Both ends are among the points, exactly. */
export function evenlySpaced(from: number, to: number, count: number): number[] {
  return Array.from({ length: count }, (_, i) =>
    i === count - 1 ? to : from + ((to - from) * i) / (count - 1),
  );
}

export const AXIS_NAMES = ['x', 'y', 'z'] as const;

/** The unknowns of a space at one time. */
export interface Snapshot {
  readonly t: number;
  readonly y: Float64Array;
}

/** How a space reads its unknowns. It holds no workspace memory, as it outlives the run. */
export interface Layout {
  readonly fields: readonly string[];
  readonly domain: readonly Interval[];
  readonly resolution: Resolution;
  /** Set where the nodes change during a run. */
  readonly adaptive?: boolean;
  /** For each axis, whether it is periodic; none are if this is missing. */
  readonly periodic?: readonly boolean[];
  /** Present if this reads only the slab of one process. */
  readonly part?: { readonly slabs: Slabs; readonly whole: Layout };
  /** The nodes along each axis. */
  axes(): Float64Array[];
  /** A new array of a field's values at the nodes, in row-major order. */
  nodal(snapshot: Snapshot, field: number): Float64Array;
  value(snapshot: Snapshot, field: number, point: readonly number[]): number;
  integral(snapshot: Snapshot, field: number): number;
  /** Names an unknown, for a message. */
  describe(index: number): string;
}

/** A coordinate may lie this far outside the domain, relative to its size, and count as on the boundary. */
const ROUNDING = 1e-12;

export class State {
  readonly t: number;
  /** The unknowns: an ODE's components, nodal values or Chebyshev coefficients, field after field. */
  readonly y: Float64Array;
  readonly #layout: Layout;

  constructor(t: number, y: Float64Array, layout: Layout) {
    this.t = t;
    this.y = y;
    this.#layout = layout;
  }

  /** The names of the fields, in the order of `y`. */
  get fields(): string[] {
    return [...this.#layout.fields];
  }

  /** The two ends of each axis. */
  get domain(): [low: number, high: number][] {
    return this.#layout.domain.map(([low, high]) => [low, high]);
  }

  /** The nodes along each axis, at which `field` gives its values. */
  get axes(): Float64Array[] {
    return this.#layout.axes();
  }

  /** The value of a field anywhere in the domain. */
  value(field: string, ...coordinates: number[]): number {
    const index = this.#indexOf(field);
    const { domain } = this.#layout;
    if (coordinates.length !== domain.length) {
      const expected = [show(field), ...AXIS_NAMES.slice(0, domain.length)].join(', ');
      throw new InputError(`value got ${coordinates.length} coordinates; call it as value(${expected})`);
    }
    const point = domain.map(([low, high], axis) => {
      const given = coordinates[axis];
      const slack = ROUNDING * (high - low) + Number.EPSILON * Math.abs(given);
      if (Number.isFinite(given) && given >= low - slack && given <= high + slack) {
        return Math.min(high, Math.max(low, given));
      }
      throw new InputError(`${AXIS_NAMES[axis]} = ${show(given)} is outside the domain [${low}, ${high}]`);
    });
    return this.#layout.value(this, index, point);
  }

  /** A copy of a field's values over `axes`. */
  field(name: string): NdArray<Float64Array> {
    const values = this.#layout.nodal(this, this.#indexOf(name));
    const shape = this.axes.map((axis) => axis.length);
    return ndarray(values, shape.length > 0 ? shape : [values.length]);
  }

  /** The integral of a field over the domain. */
  integral(field: string): number {
    return this.#layout.integral(this, this.#indexOf(field));
  }

  /** @internal */
  static layoutOf(state: State): Layout {
    return state.#layout;
  }

  #indexOf(field: string): number {
    const index = this.#layout.fields.indexOf(field);
    if (index < 0) throw unknownName('field', field, this.#layout.fields);
    return index;
  }
}
