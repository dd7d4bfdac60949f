/** Boxes of points, stored in row-major order. */

export function volume(shape: readonly number[]): number {
  return shape.reduce((product, extent) => product * extent, 1);
}

export function rowMajor(shape: readonly number[]): number[] {
  return shape.map((_, axis) => volume(shape.slice(axis + 1)));
}
