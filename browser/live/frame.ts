/** What a live picture is given to draw: plain numbers, which a worker can send. */

/** The values of each field along one axis: x for a profile, or t for the steps since the last frame. */
export interface Curves {
  readonly kind: 'profile' | 'history';
  readonly along: number[];
  readonly values: number[][];
}

/** The values of each field on a plane, with y running fastest. */
export interface Plane {
  readonly kind: 'plane';
  readonly domain: [low: number, high: number][];
  readonly axes: Float64Array[];
  readonly values: Float64Array[];
  /** Where a 3D solution was cut. */
  readonly z: number | undefined;
}

export interface Frame {
  readonly t: number;
  readonly end: number;
  readonly steps: number;
  readonly unknowns: number;
  readonly fields: string[];
  /** The middle of the domain, and the value of each field there. */
  readonly middle: number[];
  readonly readings: number[];
  readonly picture: Curves | Plane;
}
