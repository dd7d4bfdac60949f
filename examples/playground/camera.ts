/** Turns the states of a run into frames: plain numbers that can be sent to the page. */
import type { State } from 'marchline';
import type { Curves, Frame, Plane } from '../../browser/live/frame.js';

/** With fewer nodes than this, straight lines between them would show corners that the solution lacks. */
const SMOOTH_POINTS = 400;
/** Elements hold fronts that are thinner than a pixel, so they are sampled at more points than a screen has. */
const SHARP_POINTS = 4000;
const PLANE_POINTS = 128;

export interface Geometry {
  readonly axisNames: readonly string[];
  readonly curved: boolean;
}

function profile(state: State): Curves {
  const { fields, domain } = state;
  const sharp = state.space.kind === 'elements';
  if (!sharp && state.axes[0].length >= SMOOTH_POINTS) {
    return {
      kind: 'profile',
      along: [...state.axes[0]],
      values: fields.map((name) => [...state.field(name).data]),
    };
  }
  const [[low, high]] = domain;
  const count = sharp ? SHARP_POINTS : SMOOTH_POINTS;
  const along = Array.from({ length: count + 1 }, (_, i) => low + ((high - low) * i) / count);
  return { kind: 'profile', along, values: fields.map((name) => along.map((x) => state.value(name, x))) };
}

/** A mesh that adapts holds more than its `field` shows. */
function detailedPlane(state: State, { axisNames, curved }: Geometry): Plane {
  const { domain, fields } = state;
  const [x, y] = domain.map(([low, high]) =>
    new Float64Array(PLANE_POINTS).map((_, i) => low + ((high - low) * (i + 0.5)) / PLANE_POINTS),
  );
  const z = domain[2] && (domain[2][0] + domain[2][1]) / 2;
  const lattice = Object.fromEntries(axisNames.map((name, axis) => [name, [x, y][axis] ?? [z]]));
  return {
    kind: 'plane',
    domain,
    curved,
    axes: [x, y],
    values: fields.map((name) => state.sample(name, lattice).data),
    z,
  };
}

/** The first frame shows the data themselves, which a mesh that is to smooth them may hold only roughly. */
function plane(state: State, geometry: Geometry): Plane {
  if (state.space.kind !== 'grid' && state.t > 0) return detailedPlane(state, geometry);
  const [x, y, z] = state.axes;
  const depth = z?.length ?? 1;
  const middle = Math.floor(depth / 2);
  const values = state.fields.map((name) => state.field(name).data.filter((_, i) => i % depth === middle));
  return {
    kind: 'plane',
    domain: state.domain,
    curved: geometry.curved,
    axes: [x, y],
    values,
    z: z?.[middle],
  };
}

export class Camera {
  private steps = 0;
  /** An ODE's curves need every step, also those that got no frame of their own. */
  private unsent: State[];

  constructor(
    private state: State,
    private readonly end: number,
    private readonly geometry: Geometry,
  ) {
    this.unsent = [state];
  }

  follow(state: State): void {
    this.state = state;
    this.steps++;
    if (state.domain.length === 0) this.unsent.push(state);
  }

  frame(): Frame {
    const { state, steps, end, geometry } = this;
    const { axisNames } = geometry;
    const { t, fields, domain } = state;
    const middle = domain.map(([low, high]) => (low + high) / 2);
    const readings = fields.map((name) => state.value(name, ...middle));
    const picture =
      domain.length === 0 ? this.history() : domain.length === 1 ? profile(state) : plane(state, geometry);
    return { t, end, steps, unknowns: state.space.unknowns, fields, axisNames, middle, readings, picture };
  }

  private history(): Curves {
    const states = this.unsent.splice(0);
    const values = this.state.fields.map((_, field) => states.map(({ y }) => y[field]));
    return { kind: 'history', along: states.map(({ t }) => t), values };
  }
}
