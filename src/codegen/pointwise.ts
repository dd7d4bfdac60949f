/** Expressions of fields and their derivatives, evaluated where each of those is given as an array of values. */
import { rowMajor, volume } from '../core/shape.js';
import type { Vector, Workspace } from '../core/workspace.js';
import { type Expression, type Field, load } from '../equation/expression.js';
import { leafKey, leaves, substitute } from '../equation/traverse.js';
import { compileKernel } from './kernel.js';

export class PointwiseMap {
  /** The derivatives that the expressions need. Fill `inputs` with their values, in this order. */
  readonly fields: readonly Field[];
  readonly inputs: readonly Vector[];
  /** The values of each expression, after `run`. */
  readonly outputs: readonly Vector[];
  readonly run: (t: number) => void;

  constructor(expressions: readonly Expression[], axes: readonly Float64Array[], workspace: Workspace) {
    const shape = axes.map((axis) => axis.length);
    const size = volume(shape);
    this.fields = leaves(expressions, 'field');
    this.inputs = this.fields.map(() => workspace.vector(size));
    this.outputs = expressions.map(() => workspace.vector(size));

    const loads = new Map(this.fields.map((leaf, slot) => [leafKey(leaf), load(slot)]));
    const stores = expressions.map((e, i) => ({
      slot: this.fields.length + i,
      offset: 0,
      value: substitute(e, (leaf) => loads.get(leafKey(leaf))),
    }));
    const arrays = [...this.inputs, ...this.outputs];
    const strides = arrays.map(() => rowMajor(shape));
    const kernel = stores.length > 0 ? compileKernel({ axes, strides, stores }, workspace) : undefined;
    this.run = (t) => kernel?.(t, arrays);
  }
}
