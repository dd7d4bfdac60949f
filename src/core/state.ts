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

/** The coordinates along each axis of a box of points. */
export type Lattice = readonly Float64Array[];

/** A rule of integration along one axis. */
export interface Quadrature {
  readonly points: Float64Array;
  readonly weights: Float64Array;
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
  /** `orders` tells how often to differentiate along each axis; by default not at all. */
  value(snapshot: Snapshot, field: number, point: readonly number[], orders?: readonly number[]): number;
  /** `value` over a lattice, in row-major order, where that is faster than one point at a time. */
  sample?(snapshot: Snapshot, field: number, lattice: Lattice, orders?: readonly number[]): Float64Array;
  integral(snapshot: Snapshot, field: number): number;
  /** For each axis, the rule that `integral` applies, where the fields are known no better than that rule. */
  quadrature?(): readonly Quadrature[];
  /**
   * For each axis, the increasing faces, with both ends, between which every field is one polynomial of low degree.
   * A point on a face belongs to the piece above it, and the high end to the last piece.
   */
  pieces?(): readonly Float64Array[];
  /** The form in which users get `y`, `axes` and `field`, if it is not this layout's own. It may be costly. */
  view?(snapshot: Snapshot): { y: Float64Array; layout: Layout };
  /** Names an unknown, for a message. */
  describe(index: number): string;
}

/** A coordinate may lie this far outside the domain, relative to its size, and count as on the boundary. */
const ROUNDING = 1e-12;

export class State {
  readonly t: number;
  /** The unknowns: an ODE's components, nodal values or Chebyshev coefficients, field after field. */
  declare readonly y: Float64Array;
  readonly #layout: Layout;
  readonly #snapshot: Snapshot;
  #view: { snapshot: Snapshot; layout: Layout } | undefined;

  constructor(t: number, y: Float64Array, layout: Layout) {
    this.t = t;
    this.#layout = layout;
    this.#snapshot = { t, y };
    if (layout.view)
      Object.defineProperty(this, 'y', { enumerable: true, get: () => this.#shown().snapshot.y });
    else this.y = y;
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
    return this.#shown().layout.axes();
  }

  /** The kind of space that holds this state, and the number of its unknowns. */
  get space(): { kind: Resolution['kind']; unknowns: number } {
    const { kind, offsets } = (this.#layout.part?.whole ?? this.#layout).resolution;
    return { kind, unknowns: offsets[offsets.length - 1] };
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
    return this.#layout.value(this.#snapshot, index, point);
  }

  /** A copy of a field's values over `axes`. */
  field(name: string): NdArray<Float64Array> {
    const index = this.#indexOf(name);
    const { snapshot, layout } = this.#shown();
    const values = layout.nodal(snapshot, index);
    const shape = this.axes.map((axis) => axis.length);
    return ndarray(values, shape.length > 0 ? shape : [values.length]);
  }

  /** The integral of a field over the domain. */
  integral(field: string): number {
    return this.#layout.integral(this.#snapshot, this.#indexOf(field));
  }

  /** @internal */
  static layoutOf(state: State): Layout {
    return state.#layout;
  }

  /**
   * The unknowns as the layout reads them. Unlike `y`, this never builds a view.
   * @internal
   */
  static unknownsOf(state: State): Float64Array {
    return state.#snapshot.y;
  }

  /**
   * A field at the layout's own nodes. Unlike `field`, this never builds a view.
   * @internal
   */
  static nodalOf(state: State, field: string): Float64Array {
    return state.#layout.nodal(state.#snapshot, state.#indexOf(field));
  }

  #shown(): { snapshot: Snapshot; layout: Layout } {
    if (!this.#view) {
      const { y, layout } = this.#layout.view?.(this.#snapshot) ?? {
        y: this.#snapshot.y,
        layout: this.#layout,
      };
      this.#view = { snapshot: { t: this.t, y }, layout };
    }
    return this.#view;
  }

  #indexOf(field: string): number {
    const index = this.#layout.fields.indexOf(field);
    if (index < 0) throw unknownName('field', field, this.#layout.fields);
    return index;
  }
}
