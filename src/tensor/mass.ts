/** Products with M on one mesh, where sides have a capacity. */
import { volume } from '../core/shape.js';
import { splitter, type Vector } from '../core/workspace.js';
import { shapeOf } from './basis/axis.js';
import { DIRECTION } from './program/graph.js';
import type { Program } from './program/program.js';
import { Runner, type Stage } from './program/runner.js';

export class MassMatrix {
  private readonly runner: Runner;
  private readonly product: Vector;
  private readonly split: (stack: Vector) => Vector[];

  constructor(
    private readonly program: Program,
    stage: Stage,
  ) {
    const { inputs, products } = program.mass;
    this.split = splitter(inputs.length);
    this.product = stage.workspace.vector(inputs.length * volume(shapeOf(stage.mesh)));
    this.runner = new Runner(program.graph, stage, products, [...inputs, ...products]);
    this.runner.set(products, this.split(this.product));
  }

  /** The result lasts until the next call. */
  times(v: Vector): Vector {
    this.runner.set(this.program.mass.inputs, this.split(v));
    this.runner.run(DIRECTION, 0);
    return this.product;
  }
}
