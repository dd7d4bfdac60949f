/**
 * An integral during a run. The mesh is fitted to the fields and not to the integrand, so the rule has a level of its own,
 * which rises when a finer rule shows an error.
 */
import { volume } from '../../core/shape.js';
import type { Interval, Layout, Quadrature, Snapshot } from '../../core/state.js';
import type { Vector } from '../../core/workspace.js';
import { type Expression, isLeaf, isOperation } from '../../equation/expression.js';
import { switchOf } from '../../equation/stops.js';
import { dependencies, fold, nodes, ON_SPACE, ON_STATE, ON_TIME } from '../../equation/traverse.js';
import { Cubature, type Ground } from './cubature.js';
import { composite, facesFor, united } from './panels.js';
import { type Reading, Summand } from './summand.js';

/** Makes the integral of an expression over a state, to about rounding and at whatever cost. */
export type Exact = (integrand: Expression) => (layout: Layout, snapshot: Snapshot) => number;

/** The level of the space's own rule. Level 0 has Gauss points on each panel, and each further one halves the panels. */
const OWN = -1;
/** The own rule integrates polynomials of the fields up to this degree about as well as the mesh resolves the fields. */
const MILD = 4;
/** On an interval, the exact integral takes over from this level. */
const EXACT = 3;
/** A rule has at most so many points, for an integrand that is linear and for any other; and so many weights along an axis. */
const [MOST_ONCE, MOST_POINTS, MOST_WEIGHTS] = [2e6, 3e5, 3e6];

/** As a polynomial in the fields and the coordinates. A coordinate is none along a periodic axis. */
function degreeOf(root: Expression, periodic: readonly boolean[]): number {
  return fold<number>(root, (node, args) => {
    if (node.kind === 'coordinate') return periodic[node.axis] ? Infinity : 1;
    if (isLeaf(node)) return node.kind === 'field' ? 1 : 0;
    if (isOperation(node, 'mul')) return args[0] + args[1];
    const most = Math.max(0, ...args);
    const additive = (['add', 'sub', 'neg'] as const).some((operator) => isOperation(node, operator));
    return most === 0 || additive || (isOperation(node, 'div') && args[1] === 0) ? most : Infinity;
  });
}

export class Integral {
  readonly summand: Summand;
  /** Whether the space's own rule will always do. */
  readonly mild: boolean;
  private readonly faces: readonly number[][];
  private level: number;
  private exactly: ReturnType<Exact> | undefined;

  /** `steady` is set where there are too few evaluations to be worth saving on. */
  constructor(
    integrand: Expression,
    { domain, periodic }: { domain: readonly Interval[]; periodic: readonly boolean[] },
    private readonly exact: Exact,
    steady: boolean,
  ) {
    this.summand = new Summand(integrand, domain.length);
    const { expression, linear } = this.summand;
    const bitsOf = dependencies([expression]);
    const slides = nodes([expression]).some((node) => {
      const bits = switchOf(node) ? bitsOf(node) : 0;
      return bits & ON_STATE || (bits & ON_SPACE && bits & ON_TIME);
    });
    this.mild = degreeOf(expression, periodic) <= MILD;
    this.faces = domain.map((interval, axis) => (this.mild ? [] : facesFor(expression, interval, axis)));
    const cut = this.faces.some(({ length }) => length > 2);
    if (this.mild) this.level = OWN;
    else if (domain.length === 1 && (slides || (steady && !linear))) this.level = EXACT;
    else this.level = linear || cut || steady ? 0 : OWN;
  }

  on(ground: Ground): Reading {
    const { summand } = this;
    const level = this.levelOn(ground);
    const cubature = new Cubature(ground, this.rules(ground, level), summand.linear && level > OWN);
    const reading = summand.linear && level > OWN ? summand.collapsed(cubature) : summand.on(cubature);
    if (!this.isExact(ground)) return reading;
    this.exactly ??= this.exact(summand.expression);
    const { exactly } = this;
    return { ...reading, value: (t, y) => exactly(ground.layout, { t, y }) };
  }

  /** The error of the present rule on a state, as a share of the integral of the magnitude. 0 where there is no telling. */
  error(ground: Ground, t: number, y: Vector): number {
    if (this.isExact(ground)) return 0;
    const level = this.levelOn(ground);
    const other = this.fits(ground, level + 1, MOST_ONCE) ? level + 1 : level - 1;
    if (other < OWN) return 0;
    const workspace = ground.workspace.scope();
    const [[sum], [compared, size]] = [level, other].map((one) =>
      this.summand.measured(new Cubature({ ...ground, workspace }, this.rules(ground, one)), t, y),
    );
    workspace.release();
    return Math.abs(sum - compared) / size || 0;
  }

  /** Goes on to a finer rule. False if there is none. */
  raise(ground: Ground): boolean {
    const fits = this.fits(ground, this.level + 1);
    if (!fits && ground.lines.length > 1) return false;
    this.level = fits ? this.level + 1 : EXACT;
    return true;
  }

  private isExact(ground: Ground): boolean {
    const wanted = this.level >= EXACT || (this.level > OWN && !this.fits(ground, this.level));
    return wanted && ground.lines.length === 1 && ground.layout.adaptive === true;
  }

  /** On fixed nodes, only an integrand that costs nothing by it leaves their own rule. */
  private levelOn(ground: Ground): number {
    let level = ground.layout.adaptive || this.summand.linear ? this.level : OWN;
    if (ground.lines.length === 1 && level >= EXACT) level = 0;
    while (level > OWN && !this.fits(ground, level)) level--;
    return level;
  }

  private fits(
    { lines }: Ground,
    level: number,
    most = this.summand.linear ? MOST_ONCE : MOST_POINTS,
  ): boolean {
    const counts = lines.map(
      ({ faces, perPiece }, axis) => (faces.length + this.faces[axis].length - 3) * perPiece * 2 ** level,
    );
    return (
      volume(counts) <= most &&
      lines.every(({ dense, count }, axis) => !dense || count * counts[axis] <= MOST_WEIGHTS)
    );
  }

  private rules({ lines }: Ground, level: number): readonly Quadrature[] {
    if (level === OWN) return lines;
    return lines.map(({ faces, perPiece }, axis) =>
      composite(united(faces, this.faces[axis]), perPiece, 2 ** level),
    );
  }
}
