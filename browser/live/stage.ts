/** Holds the picture of the latest run: chooses its charts, and rebuilds them when the window changes. */
import { onWidth, type Size } from '../elements.js';
import type { Curves, Frame, Plane } from './frame.js';
import { fitted, HeatMap } from './heat-map.js';
import { LineChart } from './line-chart.js';

/** The room that the lines above and below the picture need, in pixels. */
const SURROUNDINGS = 220;
const LEAST_HEIGHT = 300;
/** Components of an ODE often differ in size by decades, so up to this many get a chart each. */
const MOST_STACKED = 3;

/** The switches for logarithmic axes, in a row that is shown only for a history. */
interface Switches {
  readonly row: HTMLElement;
  readonly logTime: HTMLInputElement;
  readonly logValues: HTMLInputElement;
}

function joined(earlier: Curves, later: Curves): Curves {
  const values = earlier.values.map((row, field) => row.concat(later.values[field]));
  return { kind: 'history', along: earlier.along.concat(later.along), values };
}

/** The size for several heat maps: two abreast or two above each other, whichever makes them larger. */
function shared({ width, height }: Size, plane: Plane): Size {
  // One pixel is spared, as the stage's width is rounded and may be less than it says.
  const abreast = fitted({ width: width / 2 - 1, height }, plane);
  const stacked = fitted({ width, height: height / 2 }, plane);
  return abreast.height > stacked.height ? abreast : stacked;
}

export class Stage {
  private frame: Frame | undefined;
  private lines: LineChart[] = [];
  private maps: HeatMap[] = [];

  constructor(
    private readonly parent: HTMLElement,
    private readonly switches: Switches,
  ) {
    switches.row.addEventListener('change', () => this.rebuild());
    onWidth(this.parent, () => this.rebuild());
  }

  /** Replaces the picture with the first frame of a run. */
  begin(frame: Frame): void {
    this.frame = frame;
    this.switches.row.hidden = frame.picture.kind !== 'history';
    this.rebuild();
  }

  advance(frame: Frame): void {
    const [before, { picture }] = [this.frame?.picture, frame];
    const grows = before?.kind === 'history' && picture.kind === 'history';
    this.frame = grows ? { ...frame, picture: joined(before, picture) } : frame;
    this.draw(this.frame.picture);
  }

  private draw(picture: Curves | Plane): void {
    if (picture.kind === 'plane') for (const map of this.maps) map.draw(picture);
    else for (const chart of this.lines) chart.draw(picture);
  }

  private rebuild(): void {
    const { frame, parent, switches } = this;
    if (!frame) return;
    for (const chart of [...this.lines, ...this.maps]) chart.destroy();
    [this.lines, this.maps] = [[], []];
    const size: Size = {
      width: parent.clientWidth,
      height: Math.max(LEAST_HEIGHT, innerHeight - SURROUNDINGS),
    };
    const { picture, fields } = frame;
    if (picture.kind === 'plane') {
      const figure = fields.length > 1 ? shared(size, picture) : fitted(size, picture);
      this.maps = fields.map((name, field) => new HeatMap(parent, figure, name, field, frame.axisNames));
    } else {
      const timed = picture.kind === 'history';
      const scales = {
        logTime: timed && switches.logTime.checked,
        logValues: timed && switches.logValues.checked,
      };
      const all = [...fields.keys()];
      const groups = timed && all.length <= MOST_STACKED ? all.map((field) => [field]) : [all];
      const share = { ...size, height: Math.max(LEAST_HEIGHT / 2, size.height / groups.length) };
      this.lines = groups.map((shown) => new LineChart(parent, share, frame, shown, scales));
    }
    this.draw(picture);
  }
}
