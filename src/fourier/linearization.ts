/** J on the Fourier space: stored coefficients at the nodes, times derivatives by FFT. */

import { Window } from '../codegen/sweep.js';
import type { Splitting } from '../core/system.js';
import { parts, type Vector, vectors } from '../core/workspace.js';
import { linearize, partial } from '../equation/derivative.js';
import type { Evolution } from '../equation/evolution.js';
import {
  type Expression,
  type Field,
  field,
  finiteOrZero,
  isZero,
  load,
  mul,
  scaled,
  sub,
  sum,
  totalOrder,
} from '../equation/expression.js';
import { freeze } from '../equation/frozen.js';
import { dependsOn, fieldsIn, ON_STATE, ON_TIME } from '../equation/traverse.js';
import { compileProgram, type Evaluate, type Lattice } from './evaluator.js';
import { flatten } from './program.js';

/** A coefficient times a derivative. Rows past the problem's own define the added fields. */
export interface Term {
  readonly row: number;
  readonly leaf: Field;
  /** Its values at the nodes, or one number for all. */
  readonly coefficient: Vector | number;
}

export class Linearization {
  readonly terms: readonly Term[];
  readonly constant: boolean;
  /** Counts the updates, so that preconditioners know when their copy of J is old. */
  version = 0;
  private readonly rows: number;
  private readonly stored: Vector;
  private readonly shift: Vector;
  private readonly store: Evaluate;
  private readonly product: Evaluate;
  private adjoint:
    | { sums: Vector[]; work: Vector[]; differentiators: ((values: Vector) => void)[] }
    | undefined;

  constructor(
    readonly lattice: Lattice,
    readonly evolution: Evolution,
    splitting: Splitting | undefined,
  ) {
    const {
      fields,
      spectrum: { workspace, points, shape },
    } = lattice;
    const sides = evolution.equations.map(({ rhs }) =>
      splitting === 'frozen' ? freeze(rhs) : linearize(rhs),
    );
    const { outputs, added } = flatten(sides, fields, evolution.domain);
    const rows = [...outputs, ...added.direction];
    const slopes = rows
      .flatMap((e, row) => fieldsIn([e], 'direction').map((leaf) => ({ row, leaf, slope: partial(e, leaf) })))
      .filter(({ slope }) => !isZero(slope));
    const varying = slopes.filter(({ slope }) => slope.kind !== 'constant');
    this.rows = rows.length;
    this.constant = !varying.some(({ slope }) => dependsOn(slope, ON_STATE | ON_TIME));
    this.stored = workspace.vector(varying.length * points);
    this.shift = workspace.vector(1);
    const arrays = parts(this.stored, varying.length);
    this.terms = slopes.map((term) => ({
      ...term,
      coefficient: term.slope.kind === 'constant' ? term.slope.value : arrays[varying.indexOf(term)],
    }));
    this.store = compileProgram(lattice, {
      added: added.value,
      outputs: varying.map(({ slope }) => finiteOrZero(slope)),
    });

    const products = rows.map((_, row) =>
      sum(
        slopes
          .filter((term) => term.row === row)
          .map((term) =>
            mul(varying.includes(term) ? load(1 + varying.indexOf(term)) : term.slope, term.leaf),
          ),
      ),
    );
    const shifted = (row: number): Expression =>
      scaled(this.massOf(row), mul(load(0), field(row, [0, 0, 0], 'direction')));
    this.product = compileProgram(
      lattice,
      { added: products.slice(fields), outputs: outputs.map((_, row) => sub(shifted(row), products[row])) },
      [Window.uniform(this.shift), ...arrays.map((_, i) => Window.onto(this.stored, shape, i))],
    );
  }

  massOf(row: number): number {
    return this.evolution.equations[row].constraint ? 0 : 1;
  }

  update(t: number, y: Vector): void {
    this.version++;
    this.store(t, y, this.stored);
  }

  /** out = (σM − J) v */
  apply(sigma: number, v: Vector, out: Vector): void {
    this.shift[0] = sigma;
    this.product(0, v, out);
  }

  /** The transpose of a·D is ±D·a: the coefficient goes inside the derivative, which the paper's Mᵀ misses. */
  applyTranspose(v: Vector, out: Vector): void {
    const { fields, spectrum } = this.lattice;
    const { workspace, points } = spectrum;
    if (!this.adjoint) {
      const work = vectors(workspace, 2, points);
      const differentiators = this.terms.map(({ leaf }) =>
        spectrum.differentiator([{ orders: leaf.orders, target: work[1] }]),
      );
      this.adjoint = { sums: vectors(workspace, this.rows - fields, points), work, differentiators };
    }
    const { sums, work, differentiators } = this.adjoint;
    const [sources, targets] = [v, out].map((stack) => [...parts(stack, fields), ...sums]);
    for (const target of targets) workspace.fill(target, 0);
    // The problem's own rows first, then the added ones from the last, each complete by the time that it is read.
    const rank = ({ row }: Term): number => (row < fields ? 0 : this.rows - row);
    for (const [i, { row, leaf, coefficient }] of [...this.terms.entries()].sort(
      ([, a], [, b]) => rank(a) - rank(b),
    )) {
      const order = totalOrder(leaf);
      if (typeof coefficient === 'number') workspace.scale(coefficient, sources[row], work[0]);
      else workspace.multiply(coefficient, sources[row], work[0]);
      if (order > 0) differentiators[i](work[0]);
      workspace.add(targets[leaf.index], (-1) ** order, work[order > 0 ? 1 : 0], targets[leaf.index]);
    }
  }
}
