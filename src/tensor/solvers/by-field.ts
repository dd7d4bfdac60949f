/**
 * The preconditioner for fields that diffuse or flow on their own: (S + C) S⁻¹ D, as on a grid. D is each field's own
 * block, S is its part without derivatives, and C couples the fields at one node.
 */
import { compileSweep, type Sweep, Window } from '../../codegen/sweep.js';
import { volume } from '../../core/shape.js';
import { splitter, type Vector } from '../../core/workspace.js';
import { solveSymbolically } from '../../equation/elimination.js';
import {
  add,
  apply,
  constant,
  type Expression,
  mul,
  neg,
  scaled,
  sum,
  totalOrder,
  ZERO,
} from '../../equation/expression.js';
import { Cycle, Hierarchy } from '../../multigrid/multigrid.js';
import { shapeOf } from '../basis/axis.js';
import type { Program } from '../program/program.js';
import type { Stage } from '../program/runner.js';
import type { Model } from './model.js';
import { Neighbours } from './neighbours.js';
import { storesOf } from './stores.js';
import type { ModalTransform } from './transform.js';

/** With more fields than this, eliminating C at every node costs more than it saves. */
const MAX_COUPLED_FIELDS = 16;

interface Block {
  readonly neighbours: Neighbours;
  readonly hierarchy: Hierarchy;
  /** The model that it holds. */
  model?: Model;
}

/** Takes [σ, b, out], and sets out = S (S + C)⁻¹ b. A constraint with derivatives of its own has no S, and is left out. */
function uncoupler(
  program: Program,
  { mesh, workspace }: Stage,
  arrays: readonly Vector[],
): Sweep | undefined {
  const shape = [volume(shapeOf(mesh))];
  const spreads = (field: number): boolean =>
    program.terms.some((term) => term.row === field && term.column === field && totalOrder(term) > 0);
  const members = [...program.fields.keys()].filter((field) => program.massOf(field) > 0 || !spreads(field));
  const local = program.terms.filter(
    (term) => totalOrder(term) === 0 && members.includes(term.row) && members.includes(term.column),
  );
  if (members.length > MAX_COUPLED_FIELDS || local.every(({ row, column }) => row === column))
    return undefined;
  return compileSweep(workspace, shape, (read) => {
    const slope = (row: number, column: number): Expression =>
      sum(
        local
          .filter((term) => term.row === row && term.column === column)
          .map(({ outer }) =>
            typeof outer === 'number' ? constant(outer) : read(Window.onto(arrays[outer.slot], shape)),
          ),
      );
    // Where growth would cancel the shift, the error C S⁻¹(D − S) would be huge. So it counts as decay.
    const own = members.map((field) => {
      if (program.massOf(field) === 0) return neg(slope(field, field));
      return add(read(Window.uniform(0)), scaled(program.direction, apply('abs', slope(field, field))));
    });
    const matrix = members.map((row, i) =>
      members.map((column) => (row === column ? own[i] : neg(slope(row, column)))),
    );
    const rhs = [...program.fields.keys()].map((field) => read(Window.onto(1, shape, field)));
    const solution = own.includes(ZERO)
      ? undefined
      : solveSymbolically(
          matrix,
          members.map((field) => rhs[field]),
        );
    return rhs.map((b, field) => {
      const i = members.indexOf(field);
      return [Window.onto(2, shape, field), solution && i >= 0 ? mul(own[i], solution[i]) : b];
    });
  });
}

/** What the preconditioners for all shifts share. */
export class FieldBlocks {
  readonly uncouple: Sweep | undefined;
  private readonly blocks = new Map<string, Block>();

  constructor(
    readonly program: Program,
    readonly stage: Stage,
    readonly transform: ModalTransform,
    arrays: readonly Vector[],
  ) {
    this.uncouple = uncoupler(program, stage, arrays);
  }

  /** A field's block with modes along some axes, brought up to date. */
  block(model: Model, field: number, modal: readonly number[]): Block {
    const key = `${field} ${modal}`;
    let block = this.blocks.get(key);
    if (!block) {
      const neighbours: Neighbours = new Neighbours(this.stage, field, modal, () => block?.model as Model);
      block = { neighbours, hierarchy: new Hierarchy(neighbours) };
      this.blocks.set(key, block);
    }
    if (block.model !== model) {
      block.model = model;
      block.hierarchy.refresh();
    }
    return block;
  }
}

/** For one shift. */
export class FieldSolver {
  private readonly cycles = new Map<Block, Cycle>();
  private readonly split: (stack: Vector) => Vector[];
  private chosen: { neighbours: Neighbours; cycle: Cycle; stores: ReturnType<typeof storesOf> }[] = [];

  constructor(private readonly blocks: FieldBlocks) {
    this.split = splitter(blocks.program.fields.length);
  }

  /** `modal` has the axes with modes, for each field. */
  factor(model: Model, sigma: number, modal: readonly (readonly number[])[]): void {
    this.chosen = modal.map((axes, field) => {
      const block = this.blocks.block(model, field, axes);
      const cycle = this.cycles.get(block) ?? new Cycle(block.hierarchy);
      this.cycles.set(block, cycle);
      cycle.factor(Math.abs(sigma) * model.program.massOf(field));
      return { neighbours: block.neighbours, cycle, stores: storesOf(model, field, axes, sigma) };
    });
  }

  /** `shift` holds σ. */
  solve(shift: Vector, b: Vector, out: Vector): void {
    const { uncouple, transform, stage } = this.blocks;
    uncouple?.([shift, b, out]);
    const [sources, targets] = [this.split(uncouple ? out : b), this.split(out)];
    for (const [field, { neighbours, cycle, stores }] of this.chosen.entries()) {
      const target = targets[field];
      if (stores) {
        stage.workspace.copy(sources[field], target);
        stores(target);
      }
      stage.workspace.multiply(neighbours.cells, stores ? target : sources[field], target);
      transform.apply(neighbours.modes, 'analysis', target, target);
      cycle.apply(target, target);
      transform.apply(neighbours.modes, 'synthesis', target, target);
    }
  }
}
