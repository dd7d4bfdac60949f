/**
 * Turns expressions of t, the coordinates and arrays into a kernel over a lattice of points. Terms that do
 * not involve the arrays are hoisted into tables over just the axes that they depend on; a table is filled
 * once, or anew when t or a parameter changes.
 */

import { rowMajor, volume } from '../core/shape.js';
import type { Vector, Workspace } from '../core/workspace.js';
import { type Expression, isLeaf, load, type Parameter, withArguments } from '../equation/expression.js';
import { ARITHMETIC } from '../equation/operators.js';
import {
  annotate,
  dependencies,
  nodes,
  ON_SPACE,
  ON_STATE,
  ON_TIME,
  shareCommonTerms,
} from '../equation/traverse.js';
import { SimdWorkspace } from '../kernels/simd-workspace.js';
import { type CompiledLoop, interpretLoop, type Loop, type Store, type Triple } from './loop.js';
import { separateGaussians } from './separate.js';
import { compileSimdLoop } from './simd-loop.js';

interface KernelSpec {
  /** The coordinates of the points along each of one to three axes. */
  readonly axes: readonly Float64Array[];
  /** For each slot, its stride along each axis. */
  readonly strides: readonly (readonly number[])[];
  readonly stores: readonly Store[];
  /** An axis along which points read what the one before has stored. It must not be the last. */
  readonly recurrence?: number;
}

/** Runs at a time, on one array for each slot. */
type Kernel = (t: number, arrays: readonly Vector[]) => void;

/** Compiling a loop costs about as much as interpreting it at this many points. */
const COMPILE_AFTER = 2048;
/** Engines limit the locals of a function, and an operation may take a dozen. */
const MAX_COMPILED_NODES = 3000;
/** Threads split the outermost axis that has this many points, so that their shares are about equal. */
const MIN_SPLIT = 8;

function triple(values: readonly number[], filler: number): Triple {
  const [a, b, c] = [filler, filler, filler, ...values].slice(-3);
  return [a, b, c];
}

/** Interprets a loop until it has proved worth compiling, by visiting more points than `patience`. */
export function compileLoop(loop: Loop, workspace: Workspace, patience = COMPILE_AFTER): CompiledLoop {
  let interpreted: CompiledLoop | undefined;
  let compiled: CompiledLoop | undefined;
  let visited = 0;
  return (arrays, length = loop.shape[2]) => {
    if (visited <= patience) {
      visited += loop.shape[0] * loop.shape[1] * length;
      const hot =
        visited > patience && nodes(loop.stores.map((store) => store.value)).length <= MAX_COMPILED_NODES;
      if (hot && workspace instanceof SimdWorkspace) compiled = compileSimdLoop(loop, workspace);
      else interpreted ??= interpretLoop(loop);
    }
    (compiled ?? interpreted)?.(arrays, length);
  };
}

/** The tables of one kernel. They take the slots after the caller's. */
class Tables {
  readonly arrays: Vector[];
  private readonly strides: (readonly number[])[];
  private readonly shape: number[];
  private readonly clock: Vector;
  private readonly timeDependent: CompiledLoop[] = [];
  private readonly parameters: { readonly leaf: Parameter; readonly cell: Vector }[] = [];
  readonly time: Expression;

  constructor(
    private readonly spec: KernelSpec,
    private readonly workspace: Workspace,
  ) {
    this.shape = spec.axes.map((axis) => axis.length);
    this.strides = [...spec.strides];
    this.arrays = spec.strides.map(() => new Float64Array(0));
    this.time = load(this.allocate(0));
    this.clock = this.arrays[spec.strides.length].fill(Number.NaN);
  }

  coordinate(axis: number): Expression {
    const slot = this.allocate(1 << axis);
    this.arrays[slot].set(this.spec.axes[axis]);
    return load(slot);
  }

  parameter(leaf: Parameter): Expression {
    const slot = this.allocate(0);
    this.parameters.push({ leaf, cell: this.arrays[slot].fill(Number.NaN) });
    return load(slot);
  }

  /** Tabulates a value, whose own tables exist already. */
  add(value: Expression, bits: number): Expression {
    const slot = this.allocate(bits);
    const repeated = (bits & ON_TIME) !== 0;
    const fill = this.loop([{ slot, offset: 0, value }], bits);
    if (repeated) this.timeDependent.push(fill);
    else fill(this.arrays);
    return load(slot);
  }

  /** A loop over those axes whose bit is set. */
  loop(stores: readonly Store[], bits: number): CompiledLoop {
    const last = this.shape.length - 1;
    // Long inner loops are the fast ones: drop axes of one point, and join those that follow on in memory.
    const { recurrence } = this.spec;
    const fixed = recurrence !== undefined && this.shape[last] === 1;
    const axes: { extent: number; axis: number }[] = [];
    for (const [axis, extent] of this.shape.entries()) {
      if (!(bits & (1 << axis)) || (extent === 1 && !fixed)) continue;
      const outer = axes.at(-1);
      const free = outer && !fixed && outer.axis !== recurrence && axis !== recurrence;
      if (free && this.strides.every((stride) => stride[outer.axis] === stride[axis] * extent))
        axes[axes.length - 1] = { extent: outer.extent * extent, axis };
      else axes.push({ extent, axis });
    }
    const shape = triple(
      axes.map(({ extent }) => extent),
      1,
    );
    const strides = this.strides.map((stride) =>
      triple(
        axes.map(({ axis }) => stride[axis]),
        0,
      ),
    );
    const split = axes.findIndex(
      ({ extent, axis }) =>
        extent >= MIN_SPLIT &&
        axis !== recurrence &&
        stores.every(({ slot }) => this.strides[slot][axis] !== 0),
    );
    return compileLoop(
      { shape, strides, stores, split: split < 0 ? undefined : split + 3 - axes.length },
      this.workspace,
    );
  }

  advanceTo(t: number): void {
    let changed = t !== this.clock[0];
    this.clock[0] = t;
    for (const { leaf, cell } of this.parameters) {
      changed ||= leaf.value !== cell[0];
      cell[0] = leaf.value;
    }
    if (changed) for (const fill of this.timeDependent) fill(this.arrays);
  }

  private allocate(bits: number): number {
    const extents = this.shape.map((extent, axis) => (bits & (1 << axis) ? extent : 1));
    this.strides.push(rowMajor(extents).map((stride, axis) => (bits & (1 << axis) ? stride : 0)));
    return this.arrays.push(this.workspace.vector(volume(extents))) - 1;
  }
}

/** The values of the stores, with every leaf a constant or a load. */
function hoist(values: readonly Expression[], dimensions: number, tables: Tables): Expression[] {
  const roots = shareCommonTerms(values);
  const bitsOf = dependencies(roots);
  const everywhere = ((1 << dimensions) - 1) | ON_TIME;
  // A table over several axes costs a load from memory, which plain arithmetic on smaller tables does not.
  const isCostly = annotate<boolean>(
    roots,
    (node, args) =>
      !isLeaf(node) &&
      (node.kind !== 'operation' ||
        !ARITHMETIC.has(node.operator) ||
        node.args.some((arg, i) => args[i] && bitsOf(arg) === bitsOf(node))),
  );
  const tabulated = new Map<Expression, Expression>();
  const seenFrom = (userBits: number, node: Expression, rewritten: Expression): Expression => {
    const bits = bitsOf(node);
    const axisBits = bits & ON_SPACE;
    const oneAxis = (axisBits & (axisBits - 1)) === 0;
    if (isLeaf(node) || bits === userBits || bits === everywhere || bits & ON_STATE) return rewritten;
    if (!oneAxis && !isCostly(node)) return rewritten;
    if (!tabulated.has(node)) tabulated.set(node, tables.add(rewritten, bits));
    return tabulated.get(node) as Expression;
  };
  const rewrittenOf = annotate<Expression>(roots, (node, args) => {
    if (node.kind === 'time') return tables.time;
    if (node.kind === 'parameter') return tables.parameter(node);
    if (node.kind === 'coordinate') return tables.coordinate(node.axis);
    if (isLeaf(node)) return node;
    const operands = node.args.map((arg, i) => seenFrom(bitsOf(node), arg, args[i]));
    return withArguments(node, operands);
  });
  return roots.map((root) => seenFrom(ON_STATE, root, rewrittenOf(root)));
}

export function compileKernel(spec: KernelSpec, workspace: Workspace): Kernel {
  const tables = new Tables(spec, workspace);
  const given = spec.stores.map((store) => store.value);
  const values = hoist(spec.axes.length > 1 ? separateGaussians(given) : given, spec.axes.length, tables);
  const stores = spec.stores.map((store, i) => ({ ...store, value: values[i] }));
  const run = tables.loop(stores, ON_SPACE);
  return (t, arrays) => {
    for (let slot = 0; slot < spec.strides.length; slot++) tables.arrays[slot] = arrays[slot];
    tables.advanceTo(t);
    run(tables.arrays);
  };
}
