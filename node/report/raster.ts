/** Rectangles of pixels, and heat maps drawn in them. */
import { type Colour, viridis } from './colour-map.js';
import { type Range, shareOf } from './scale.js';

/** RGBA pixels, row after row from the top. They start transparent. */
export class Raster {
  readonly data: Uint8ClampedArray<ArrayBuffer>;

  constructor(
    readonly width: number,
    readonly height: number,
  ) {
    this.data = new Uint8ClampedArray(4 * width * height);
  }

  set(column: number, row: number, colour: Colour): void {
    if (column < 0 || column >= this.width || row < 0 || row >= this.height) return;
    const at = 4 * (row * this.width + column);
    this.data[at] = colour[0];
    this.data[at + 1] = colour[1];
    this.data[at + 2] = colour[2];
    this.data[at + 3] = 255;
  }
}

export interface MapAxis {
  readonly name: string;
  /** Rising or falling, at any spacing. */
  readonly nodes: readonly number[];
  /** Shows the nearest node, as a blend of two snapshots would show a moving front twice. */
  readonly banded?: boolean;
}

/** Values over two axes. */
export interface Sheet {
  readonly across: MapAxis;
  readonly up: MapAxis;
  at(across: number, up: number): number;
}

type Blend = readonly [from: number, to: number, weight: number];

/** For each pixel along a range, the nodes on either side of it. */
function blends({ nodes, banded }: MapAxis, [low, high]: Range, pixels: number): Blend[] {
  const order = nodes.map((_, i) => i).sort((i, j) => nodes[i] - nodes[j]);
  let below = 0;
  return Array.from({ length: pixels }, (_, pixel) => {
    const place = low + ((pixel + 0.5) / pixels) * (high - low);
    while (below < order.length - 2 && nodes[order[below + 1]] < place) below++;
    const [from, to] = [order[below], order[below + 1] ?? order[below]];
    const weight = Math.min(1, Math.max(0, shareOf(place, [nodes[from], nodes[to]]))) || 0;
    if (!banded) return [from, to, weight];
    return weight < 0.5 ? [from, from, 0] : [to, to, 0];
  });
}

export function paintSheet(raster: Raster, sheet: Sheet, across: Range, up: Range, colours: Range): void {
  const columns = blends(sheet.across, across, raster.width);
  blends(sheet.up, up, raster.height).forEach(([below, above, rise], row) => {
    const line = sheet.across.nodes.map(
      (_, i) => (1 - rise) * sheet.at(i, below) + rise * sheet.at(i, above),
    );
    columns.forEach(([left, right, weight], column) => {
      const value = (1 - weight) * line[left] + weight * line[right];
      raster.set(column, raster.height - 1 - row, viridis(shareOf(value, colours)));
    });
  });
}

/** The plane of a 2D field, or of a 3D one where the axis `normal` is at the node `index`. */
export function sliceOf(values: ArrayLike<number>, axes: readonly MapAxis[], normal = 2, index = 0): Sheet {
  const [, rows, depth = 1] = axes.map((axis) => axis.nodes.length);
  const strides = [rows * depth, depth, 1];
  const [across, up] = [0, 1, 2].filter((axis) => axis !== normal);
  return {
    across: axes[across],
    up: axes[up],
    at: (i, j) => values[i * strides[across] + j * strides[up] + index * strides[normal]],
  };
}

/** The snapshots of a 1D field, with time running up. */
export function historyOf(
  space: MapAxis,
  times: readonly number[],
  profiles: readonly ArrayLike<number>[],
): Sheet {
  return { across: space, up: { name: 't', nodes: times, banded: true }, at: (i, j) => profiles[j][i] };
}
