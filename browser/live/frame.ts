/** What a live picture is given to draw: plain numbers, which a worker can send. */

/** The values of each field along one axis: that of space for a profile, or t for the steps since the last frame. */
export interface Curves {
  readonly kind: 'profile' | 'history';
  readonly along: number[];
  readonly values: number[][];
}

/** The values of each field on a plane, with the second axis running fastest. */
export interface Plane {
  readonly kind: 'plane';
  readonly domain: [low: number, high: number][];
  readonly axes: Float64Array[];
  readonly values: Float64Array[];
  /** Set where the axes are not all lengths, so that the domain has no shape to keep. */
  readonly curved: boolean;
  /** Where a 3D solution was cut. */
  readonly z: number | undefined;
}

export interface Frame {
  readonly t: number;
  readonly end: number;
  readonly steps: number;
  readonly unknowns: number;
  readonly fields: string[];
  readonly axisNames: readonly string[];
  /** The middle of the domain, and the value of each field there. */
  readonly middle: number[];
  readonly readings: number[];
  readonly picture: Curves | Plane;
}
