/**
 * J as one dense block for each element, in WebAssembly memory, where kernels factor and solve σM − J. Each end row
 * must read its own element alone. `kernels/assembly/blocks.ts` gives the layout.
 */
import type { Stats } from '../../core/stats.js';
import type { ComplexSolver, Preconditioner, SparseEntries } from '../../core/system.js';
import { parts, type Vector } from '../../core/workspace.js';
import type { BlockKernels } from '../../kernels/block-kernels.js';
import type { SimdWorkspace } from '../../kernels/simd-workspace.js';
import type { SparseMatrix } from '../../linear/sparse.js';
import { LAST, POINTS } from '../reference.js';
import type { Pattern } from './pattern.js';
import type { Tangent } from './rows.js';
import type { Storage } from './storage.js';

/** A block has rows for its element's points, and for the nearest point of each neighbour. */
const ROW_POINTS = POINTS + 2;

export class BlockStorage implements Storage {
  private readonly kernels: BlockKernels;
  private readonly elements: number;
  private readonly blocks: Vector;
  /** For each column of a block, the size of its field. */
  private readonly units: Vector;
  private scratch: Vector | undefined;
  /** A copy of the blocks, which exists once it has been asked for. */
  private sparse: SparseMatrix | undefined;

  constructor(
    private readonly fields: number,
    private readonly diagonal: Vector,
    private readonly pattern: () => Pattern,
    private readonly workspace: SimdWorkspace,
  ) {
    this.kernels = workspace.arena.kernels;
    this.elements = diagonal.length / (fields * POINTS);
    this.blocks = workspace.vector(diagonal.length * fields * ROW_POINTS);
    this.units = workspace.vector(fields * POINTS).fill(1);
  }

  gather(tangent: Tangent, moved: number, point: number): void {
    const { fields, elements, blocks, kernels } = this;
    const { list } = tangent.parts;
    for (let index = 0; index < fields; index++) {
      kernels.gatherColumn(
        fields,
        elements,
        blocks.byteOffset,
        index,
        point * fields + moved,
        tangent.atNodes(index).byteOffset,
        list[2 * index].byteOffset,
        list[2 * index + 1].byteOffset,
      );
    }
  }

  setEnd(row: number, _k: number, moved: number, point: number, value: number): void {
    const side = row % 2;
    this.blocks[this.indexOf(side * (this.elements - 1), row >> 1, side * LAST, moved, point)] = value;
  }

  finish(y: Vector): void {
    const { fields, units } = this;
    for (const [field, values] of fields > 1 ? parts(y, fields).entries() : []) {
      const size = this.workspace.maxAbs(values) || 1;
      for (let column = field; column < units.length; column += fields) units[column] = size;
    }
    this.copyEntries();
  }

  private copyEntries(): void {
    const length = this.elements * POINTS;
    this.sparse?.assign((i, j) => {
      const element = Math.floor((j % length) / POINTS);
      const [field, moved] = [Math.floor(i / length), Math.floor(j / length)];
      return this.blocks[this.indexOf(element, field, (i % length) - element * POINTS, moved, j % POINTS)];
    });
  }

  subtractProduct(v: Vector, out: Vector): void {
    const { fields, elements, blocks, kernels } = this;
    this.scratch ??= this.workspace.vector(fields * POINTS);
    kernels.subtractBlocks(
      fields,
      elements,
      blocks.byteOffset,
      v.byteOffset,
      out.byteOffset,
      this.scratch.byteOffset,
    );
  }

  entries(): SparseEntries {
    if (!this.sparse) {
      this.sparse = this.pattern().matrix.like();
      this.copyEntries();
    }
    return this.sparse;
  }

  real(): Preconditioner {
    const { fields, elements, blocks, diagonal, kernels } = this;
    const records = this.newRecords(false);
    return {
      exact: true,
      factor: (sigma) =>
        kernels.factorReal(
          fields,
          elements,
          blocks.byteOffset,
          diagonal.byteOffset,
          this.units.byteOffset,
          records,
          sigma,
        ) !== 0,
      precondition: (b, out) => kernels.solveReal(fields, elements, records, b.byteOffset, out.byteOffset),
    };
  }

  complex(stats: Stats): ComplexSolver {
    const { fields, elements, blocks, diagonal, kernels } = this;
    const records = this.newRecords(true);
    return {
      exact: true,
      factor: (re, im) => {
        stats.factorizations++;
        return (
          kernels.factorComplex(
            fields,
            elements,
            blocks.byteOffset,
            diagonal.byteOffset,
            this.units.byteOffset,
            records,
            re,
            im,
          ) !== 0
        );
      },
      solve: (b, out, scale) => {
        stats.linearSolves++;
        kernels.solveComplex(fields, elements, records, b.byteOffset, out.byteOffset, scale);
      },
    };
  }

  /** The address of new room for one factorization. */
  private newRecords(complex: boolean): number {
    const length = this.kernels.recordLength(this.fields, Number(complex));
    return this.workspace.vector((this.elements + 1) * length).byteOffset;
  }

  /** Where a block keeps what a point of the moved field does to the row of a field at a point from −1 to 9. */
  private indexOf(element: number, field: number, at: number, moved: number, point: number): number {
    const { fields } = this;
    const row = (element * ROW_POINTS + at + 1) * fields + field;
    return (row * POINTS + point) * fields + moved;
  }
}
