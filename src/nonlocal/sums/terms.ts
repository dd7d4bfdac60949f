/** Expressions times the weights of a cubature, at all its points: by a tape where they are few, and else by a SIMD loop. */
import { KernelPlan } from '../../codegen/kernel.js';
import { rowMajor } from '../../core/shape.js';
import type { Vector } from '../../core/workspace.js';
import { coordinate, type Expression, type Field, load, mul, TIME } from '../../equation/expression.js';
import { Tape } from '../../equation/tape.js';
import { leafKey, substitute } from '../../equation/traverse.js';
import { type Cubature, PLAIN } from './cubature.js';

/** Takes the values of the fields at the points, and returns those of each expression. They last until the next call. */
export type Evaluator = (t: number, inputs: readonly Vector[]) => readonly Vector[];

export class Terms {
  private readonly tape: Tape;
  private plan: KernelPlan | undefined;

  constructor(
    private readonly expressions: readonly Expression[],
    private readonly fields: readonly Field[],
    private readonly dimensions: number,
  ) {
    const coordinates = Array.from({ length: dimensions }, (_, axis) => coordinate(axis));
    this.tape = new Tape(expressions, [...fields, ...coordinates, TIME]);
  }

  on(cubature: Cubature): Evaluator {
    const outputs = this.expressions.map(() => cubature.workspace.vector(cubature.size));
    if (cubature.workspace !== PLAIN) return this.compiled(cubature, outputs);
    const { tape, dimensions } = this;
    const { registers } = tape;
    const { lattice, weights } = cubature;
    const count = this.fields.length;
    return (t, inputs) => {
      registers[count + dimensions] = t;
      for (let at = 0; at < weights.length; at++) {
        if (weights[at] === 0) continue;
        for (let k = 0; k < count; k++) registers[k] = inputs[k][at];
        for (let axis = dimensions - 1, rest = at; axis >= 0; axis--) {
          registers[count + axis] = lattice[axis][rest % lattice[axis].length];
          rest = Math.floor(rest / lattice[axis].length);
        }
        tape.run();
        for (let i = 0; i < outputs.length; i++) outputs[i][at] = weights[at] * tape.result(i);
      }
      return outputs;
    };
  }

  /** The slots are the fields, the weights and the outputs. */
  private compiled({ lattice, weights, workspace }: Cubature, outputs: readonly Vector[]): Evaluator {
    const { fields, expressions } = this;
    const arrays = [...fields.map(() => weights), weights, ...outputs];
    const loads = new Map(fields.map((leaf, slot) => [leafKey(leaf), load(slot)]));
    this.plan ??= new KernelPlan(
      expressions.map((e, i) => ({
        slot: fields.length + 1 + i,
        offset: 0,
        value: mul(
          load(fields.length),
          substitute(e, (leaf) => loads.get(leafKey(leaf))),
        ),
      })),
      this.dimensions,
      arrays.length,
    );
    const strides = arrays.map(() => rowMajor(lattice.map(({ length }) => length)));
    const kernel = this.plan.on({ axes: lattice, strides }, workspace);
    return (t, inputs) => {
      for (let k = 0; k < inputs.length; k++) arrays[k] = inputs[k];
      kernel(t, arrays);
      return outputs;
    };
  }
}
