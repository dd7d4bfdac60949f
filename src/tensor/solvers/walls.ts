/**
 * The influence matrix (Kleiser and Schumann, 1980) for conditions that a field ψ lends to a field w. The other solvers
 * take w = 0 on those walls. This finds the values there that meet the conditions, and adds what they do to both fields,
 * with mean coefficients. In modes, two facing walls are a 2 × 2 system for each line. The walls of different axes
 * meet only weakly, and a few sweeps of relaxation settle them.
 */
import { volume } from '../../core/shape.js';
import { splitter, type Vector, vectors } from '../../core/workspace.js';
import { addProduct } from '../../kernels/axis-product.js';
import { type Axis, shapeOf } from '../basis/axis.js';
import type { Program } from '../program/program.js';
import type { Stage } from '../program/runner.js';
import type { Model } from './model.js';
import { derivatives, type Modes } from './modes.js';
import type { ModalTransform } from './transform.js';

/** The best factor of over-relaxation, where a corner passes on 2/π of a change. */
const RELAXATION = 1.13;
/** The sweeps end when they change the values on the walls by this share. */
const [SETTLED, MOST_SWEEPS] = [1e-8, 30];

/** For each mode along an axis: its value and its outward slope at one end, and its part in what a unit value there drives. */
interface Profile {
  readonly value: Float64Array;
  readonly slope: Float64Array;
  readonly source: Float64Array;
}

const known = new WeakMap<Modes, Profile[]>();

function profilesOf(axis: Axis, modes: Modes): Profile[] {
  const { weights, operators } = axis;
  const n = weights.length;
  const [identity, first] = derivatives(axis, modes.grips, 1);
  const shapes = new Float64Array(n * n);
  addProduct(modes.synthesis, identity, shapes, 1, n);
  const ofModes = (row: Float64Array): Float64Array =>
    row.map((_, k) => row.reduce((all, entry, j) => all + entry * shapes[j * n + k], 0));
  return operators.ends.map((end, side) => {
    const [value, inner, source] = [0, 1, 2].map(() => new Float64Array(n));
    addProduct(end.trace(0), identity, value, 1, n);
    addProduct(end.trace(0), first, inner, 1, n);
    const slope = inner.map((entry, j) => (2 * side - 1) * entry - end.stiffness * value[j]);
    // By Green's identity, a value on the wall enters the second derivative as the transpose of the slope there.
    const entering = slope.map((entry, j) => -entry / weights[j]);
    addProduct(modes.analysis, entering, source, 1, 1);
    return { value: ofModes(value), slope: ofModes(slope), source };
  });
}

/** The two ends of one axis. At an end that borrows nothing, the profile is zero. */
class Walls {
  private readonly count: number;
  private readonly stride: number;
  private readonly profiles: Profile[];
  /** For each line and side, the misfit before any correction less the value on the wall; and that value. */
  private readonly misfits: Float64Array;
  private readonly values: Float64Array;
  /** For each line, the inverse of its influence matrix. */
  private readonly inverses: Float64Array;
  largest = 0;

  constructor(
    shape: readonly number[],
    readonly axis: number,
    private readonly sides: readonly number[],
  ) {
    const count = shape[axis];
    const lines = volume(shape) / count;
    [this.count, this.stride] = [count, volume(shape.slice(axis + 1))];
    const zeros = (): Float64Array => new Float64Array(count);
    this.profiles = [0, 1].map(() => ({ value: zeros(), slope: zeros(), source: zeros() }));
    [this.misfits, this.values, this.inverses] = [2, 2, 4].map((each) => new Float64Array(each * lines));
  }

  /** A misfit is w + gain·ratio·ψ_n. `responses` take a source to w, and `lenders` take w to ψ. */
  factor(basis: Axis, modes: Modes, diffusivity: number, ratio: number, responses: Vector, lenders: Vector): void {
    const { count, stride, profiles, inverses } = this;
    const plain = known.get(modes) ?? profilesOf(basis, modes);
    known.set(modes, plain);
    for (const side of this.sides) {
      const weight = ratio * basis.operators.ends[side].gain;
      profiles[side].value.set(plain[side].value);
      for (let k = 0; k < count; k++) {
        profiles[side].slope[k] = weight * plain[side].slope[k];
        profiles[side].source[k] = diffusivity * plain[side].source[k];
      }
    }
    const [low, high] = profiles;
    for (let line = 0; 4 * line < inverses.length; line++) {
      let [a, b, c, d] = [1, 0, 0, 1];
      for (let k = 0, at = this.startOf(line); k < count; k++, at += stride) {
        const below = (low.value[k] + low.slope[k] * lenders[at]) * responses[at];
        const above = (high.value[k] + high.slope[k] * lenders[at]) * responses[at];
        a -= below * low.source[k];
        b -= below * high.source[k];
        c -= above * low.source[k];
        d -= above * high.source[k];
      }
      const determinant = a * d - b * c;
      inverses[4 * line] = d / determinant;
      inverses[4 * line + 1] = -b / determinant;
      inverses[4 * line + 2] = -c / determinant;
      inverses[4 * line + 3] = a / determinant;
    }
  }

  /** From the modes of both fields. */
  begin(w: Vector, psi: Vector): void {
    const { count, stride, profiles, misfits } = this;
    this.values.fill(0);
    for (let i = 0; i < misfits.length; i++) {
      const { value, slope } = profiles[i & 1];
      let misfit = 0;
      for (let k = 0, at = this.startOf(i >> 1); k < count; k++, at += stride)
        misfit += value[k] * w[at] + slope[k] * psi[at];
      misfits[i] = misfit;
    }
  }

  /** Moves the values on the walls, and the correction to w with them. Returns the largest move. */
  sweep(relaxation: number, responses: Vector, lenders: Vector, w: Vector): number {
    const { count, stride, misfits, values, inverses } = this;
    const { value: lowValue, slope: lowSlope, source: lowSource } = this.profiles[0];
    const { value: highValue, slope: highSlope, source: highSource } = this.profiles[1];
    let most = 0;
    this.largest = 0;
    for (let i = 0; i < misfits.length; i += 2) {
      const start = this.startOf(i >> 1);
      let below = misfits[i] - values[i];
      let above = misfits[i + 1] - values[i + 1];
      for (let k = 0, at = start; k < count; k++, at += stride) {
        below += (lowValue[k] + lowSlope[k] * lenders[at]) * w[at];
        above += (highValue[k] + highSlope[k] * lenders[at]) * w[at];
      }
      const low = relaxation * (inverses[2 * i] * below + inverses[2 * i + 1] * above);
      const high = relaxation * (inverses[2 * i + 2] * below + inverses[2 * i + 3] * above);
      for (let k = 0, at = start; k < count; k++, at += stride)
        w[at] += responses[at] * (lowSource[k] * low + highSource[k] * high);
      values[i] += low;
      values[i + 1] += high;
      most = Math.max(most, Math.abs(low), Math.abs(high));
      this.largest = Math.max(this.largest, Math.abs(values[i]), Math.abs(values[i + 1]));
    }
    return most;
  }

  private startOf(line: number): number {
    const across = line % this.stride;
    return (line - across) * this.count + across;
  }
}

/** For one pair of fields and one shift. */
export class WallSolver {
  private readonly responses: Vector;
  private readonly lenders: Vector;
  private readonly w: Vector;
  private readonly psi: Vector;
  private readonly split: (stack: Vector) => Vector[];
  private modes: Modes[] = [];

  constructor(
    private readonly stage: Stage,
    private readonly transform: ModalTransform,
    fields: number,
    private readonly pair: { readonly from: number; readonly to: number },
    private readonly walls: readonly Walls[],
  ) {
    [this.responses, this.lenders, this.w, this.psi] = vectors(stage.workspace, 4, volume(shapeOf(stage.mesh)));
    this.split = splitter(fields);
  }

  factor(model: Model, sigma: number): void {
    const { responses, lenders } = this;
    const { from, to } = this.pair;
    const second = (field: number, axis: number): number => model.mean(model.coefficient(field, field, axis, 2));
    const coupling = model.mean(model.coefficient(from, to));
    this.modes = model.mesh.map((_, axis) => model.modes(from, axis));
    // A term without derivatives counts as decay, so that no mode resonates.
    const invert = (field: number, numerator: number, out: Vector): void => {
      const sign = Math.sign(second(field, this.walls[0].axis));
      out.fill(sigma * model.program.massOf(field) + sign * Math.abs(model.mean(model.coefficient(field, field))));
      for (const [axis, { second: symbol }] of this.modes.entries()) {
        const [stride, mean] = [volume(model.shape.slice(axis + 1)), second(field, axis)];
        for (let at = 0; at < out.length; )
          for (let k = 0; k < symbol.length; k++) for (let i = 0; i < stride; i++) out[at++] += mean * symbol[k];
      }
      for (let at = 0; at < out.length; at++) out[at] = out[at] ? numerator / out[at] : 0;
    };
    invert(to, 1, responses);
    invert(from, coupling, lenders);
    for (const walls of this.walls) {
      const { axis } = walls;
      const ratio = coupling ? second(from, axis) / coupling : 0;
      walls.factor(model.mesh[axis], this.modes[axis], second(to, axis), ratio, responses, lenders);
    }
  }

  /** Takes a solution for w = 0 on the walls to one that meets the conditions. */
  correct(x: Vector): void {
    const { modes, transform, responses, lenders, w, psi } = this;
    const { workspace } = this.stage;
    const fields = this.split(x);
    const { from, to } = this.pair;
    transform.apply(modes, 'analysis', fields[to], w);
    transform.apply(modes, 'analysis', fields[from], psi);
    for (const walls of this.walls) walls.begin(w, psi);
    w.fill(0);
    for (let sweep = 0; sweep < MOST_SWEEPS; sweep++) {
      let move = 0;
      let size = 0;
      for (const walls of this.walls) {
        move = Math.max(move, walls.sweep(sweep > 0 ? RELAXATION : 1, responses, lenders, w));
        size = Math.max(size, walls.largest);
      }
      if (this.walls.length === 1 || !(move > SETTLED * size)) break;
    }
    workspace.multiply(lenders, w, psi);
    transform.apply(modes, 'synthesis', w, w);
    transform.apply(modes, 'synthesis', psi, psi);
    workspace.add(fields[to], 1, w, fields[to]);
    workspace.add(fields[from], 1, psi, fields[from]);
  }
}

/** One for each field that borrows conditions. */
export function wallSolvers({ evolution }: Program, stage: Stage, transform: ModalTransform): WallSolver[] {
  const { fields, conditions, domain } = evolution;
  return fields.flatMap((_, field) => {
    const lent = conditions.filter(({ loan }) => loan?.to === field);
    const walls = domain.flatMap((_, axis) => {
      const sides = lent.filter((one) => one.axis === axis).map(({ side }) => side);
      return sides.length > 0 ? [new Walls(shapeOf(stage.mesh), axis, sides)] : [];
    });
    const pair = lent[0]?.loan;
    return pair ? [new WallSolver(stage, transform, fields.length, pair, walls)] : [];
  });
}
