/** Runs a program: derivatives by FFT, and everything else in generated loops over the nodes. */

import { compileSweep, type Sweep, Window } from '../codegen/sweep.js';
import { splitter, type Vector } from '../core/workspace.js';
import type { Expression } from '../equation/expression.js';
import { leafKey, leaves, substitute } from '../equation/traverse.js';
import type { Program } from './program.js';
import type { Spectrum } from './spectrum.js';

/** The first argument of the sweeps is the state, and the second the result. */
export type Evaluate = (t: number, y: Vector, out: Vector) => void;

export interface Lattice {
  readonly spectrum: Spectrum;
  readonly nodes: readonly Float64Array[];
  readonly fields: number;
}

/** The outputs are stacked in `out`. In the program, `load(i)` stands for `windows[i]`. */
export function compileProgram(
  { spectrum, nodes, fields }: Lattice,
  { added, outputs }: Program,
  windows: readonly Window[] = [],
): Evaluate {
  const { shape, workspace, points } = spectrum;
  const derivatives = leaves([...added, ...outputs], 'field')
    .filter(({ orders }) => orders.some((order) => order > 0))
    .map((leaf) => ({ leaf, orders: leaf.orders, target: workspace.vector(points) }));
  const targets = new Map(derivatives.map(({ leaf, target }) => [leafKey(leaf), target]));
  const differentiators = Array.from({ length: fields + added.length }, (_, index) =>
    spectrum.differentiator(derivatives.filter(({ leaf }) => leaf.index === index)),
  );
  const compile = (expressions: readonly Expression[]): Sweep =>
    compileSweep(
      workspace,
      shape,
      (read) =>
        expressions.map((e, i) => [
          Window.onto(1, shape, i),
          substitute(e, (leaf) => {
            if (leaf.kind !== 'field') return leaf.kind === 'load' ? read(windows[leaf.slot]) : undefined;
            const target = targets.get(leafKey(leaf));
            return read(target ? Window.onto(target, shape) : Window.onto(0, shape, leaf.index));
          }),
        ]),
      { coordinates: nodes },
    );
  const inner = added.map((e) => compile([e]));
  const outer = compile(outputs);
  const scratch = workspace.vector(added.length > 0 ? points : 0);
  const split = splitter(fields);
  return (t, y, out) => {
    for (const [field, values] of split(y).entries()) differentiators[field](values);
    for (const [i, sweep] of inner.entries()) {
      sweep([y, scratch], t);
      differentiators[fields + i](scratch);
    }
    outer([y, out], t);
  };
}
