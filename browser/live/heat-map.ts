/** Draws one field on a plane in colours, with the axes and the colour bar of a report. */
import { drawCaption, drawHeatMap, type Easel } from '../../node/report/figure.js';
import { sliceOf } from '../../node/report/raster.js';
import { formatNumber, rangeOf } from '../../node/report/scale.js';
import { addPicture, type Picture } from '../canvas.js';
import type { Size } from '../elements.js';
import type { Plane } from './frame.js';

/** About the room that the axes and the colour bar take, in pixels. */
const BORDER: Size = { width: 165, height: 86 };
/** A domain keeps its shape, unless one side is more than this many times the other. */
const MOST_STRETCH = 3;

/** The largest figure in the room that has the shape of the domain. */
export function fitted(room: Size, { domain: [[left, right], [bottom, top]], curved }: Plane): Size {
  const ratio = curved
    ? 1
    : Math.min(MOST_STRETCH, Math.max(1 / MOST_STRETCH, (right - left) / (top - bottom)));
  const height = Math.min(room.height - BORDER.height, (room.width - BORDER.width) / ratio);
  return { width: Math.floor(height * ratio) + BORDER.width, height: Math.floor(height) + BORDER.height };
}

export class HeatMap {
  private readonly picture: Picture;
  private plane: Plane | undefined;

  constructor(
    parent: HTMLElement,
    { width, height }: Size,
    private readonly name: string,
    private readonly field: number,
    private readonly axisNames: readonly string[],
  ) {
    this.picture = addPicture(parent, (easel) => this.paint(easel));
    Object.assign(this.picture.canvas.style, { width: `${width}px`, height: `${height}px` });
  }

  draw(plane: Plane): void {
    this.plane = plane;
    this.picture.redraw();
  }

  destroy(): void {
    this.plane = undefined;
    this.picture.canvas.remove();
  }

  private paint(easel: Easel): void {
    const { plane, name, axisNames } = this;
    if (!plane) return;
    const axes = plane.axes.map((nodes, axis) => ({ name: axisNames[axis], nodes: [...nodes] }));
    const caption =
      plane.z === undefined ? name : `${name} on the plane ${axisNames[2]} = ${formatNumber(plane.z)}`;
    const values = plane.values[this.field];
    drawHeatMap(easel, sliceOf(values, axes), { name, range: rangeOf(values) });
    drawCaption(easel, caption);
    this.picture.canvas.ariaLabel = caption;
  }
}
