/**
 * The last steps of a multistep method, and the polynomials through their ends. It keeps what each step added to the
 * state. Unlike a table of differences, those are never rewritten, so a step reads each once and writes one.
 */
import {
  type Combination,
  type Operator,
  type Vector,
  vectors,
  type Workspace,
} from '../../src/core/workspace.js';
import { lagrangeSlopes, lagrangeWeights } from '../../src/linear/lagrange.js';
import type { Interpolant, Step } from '../method.js';

/** From the weights of the states, the latest first, to `latest` and the weights of the increments between them. */
function onIncrements(latest: number, weights: number[]): number[] {
  let sum = 0;
  for (let j = weights.length - 1; j > 0; j--) {
    sum -= weights[j];
    weights[j] = sum;
  }
  weights[0] = latest;
  return weights;
}

export class History {
  /** The latest first. */
  private readonly increments: Vector[];
  private lengths: number[] = [];

  constructor(
    private readonly workspace: Workspace,
    size: number,
    depth: number,
  ) {
    this.increments = vectors(workspace, depth, size);
  }

  clear(): void {
    this.lengths = [];
  }

  /** Makes up a past of one step, which added scale·v. */
  invent(h: number, scale: number, v: Vector): void {
    this.lengths = [h];
    this.workspace.scale(scale, v, this.increments[0]);
  }

  push({ h, y, next }: Step): void {
    const { increments } = this;
    increments.unshift(increments.pop() as Vector);
    this.workspace.add(next, -1, y, increments[0]);
    this.lengths = [h, ...this.lengths.slice(0, increments.length - 1)];
  }

  /** Takes over the steps of a history at another resolution. */
  adopt(other: History, transfer: Operator): void {
    this.lengths = other.lengths;
    for (const j of this.lengths.keys()) transfer(other.increments[j], this.increments[j]);
  }

  /** The times of the present state and of so many earlier ones, counted from the present in steps of h. */
  nodes(h: number, earlier: number): number[] {
    const nodes = [0];
    for (let j = 0; j < earlier; j++) nodes.push(nodes[j] - this.lengths[j] / h);
    return nodes;
  }

  /** Sets `next` and `slope` from the polynomial of a degree, at the end of the step. */
  predict({ h, y, next }: Step, degree: number, slope: Vector): void {
    const nodes = this.nodes(h, degree);
    const slopes = onIncrements(0, lagrangeSlopes(nodes, 1)).map((weight) => weight / h);
    this.workspace.combineAll([
      [onIncrements(1, lagrangeWeights(nodes, 1)), [y, ...this.increments], next],
      [slopes.slice(1), this.increments, slope],
    ]);
  }

  /** How far the prediction of a degree lies from the result of the step. */
  miss({ h, y, next }: Step, degree: number, out: Vector): Combination {
    const weights = onIncrements(1, lagrangeWeights(this.nodes(h, degree), 1));
    return [[-1, ...weights], [next, y, ...this.increments], out];
  }

  /** The polynomial of a degree through the result of the step and the states before it. */
  interpolant({ h, y, next }: Step, degree: number): Interpolant {
    const nodes = [1, ...this.nodes(h, degree - 1)];
    return {
      vectors: [next, y, ...this.increments.slice(0, degree - 1)],
      weights(theta) {
        const [end, ...others] = lagrangeWeights(nodes, theta);
        return [end, ...onIncrements(1 - end, others)];
      },
    };
  }
}
