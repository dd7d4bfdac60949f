/** The exports of assembly/blocks.ts and assembly/panels.ts, for n fields on a chain of elements. Truth is 1 or 0. */

type Address = number;

export interface BlockKernels {
  gatherColumn(
    n: number,
    elements: number,
    blocks: Address,
    field: number,
    column: number,
    nodes: Address,
    below: Address,
    above: Address,
  ): void;
  subtractBlocks(
    n: number,
    elements: number,
    blocks: Address,
    v: Address,
    out: Address,
    scratch: Address,
  ): void;
  recordLength(n: number, complex: number): number;
  factorReal(
    n: number,
    elements: number,
    blocks: Address,
    mass: Address,
    units: Address,
    records: Address,
    sigma: number,
  ): number;
  factorComplex(
    n: number,
    elements: number,
    blocks: Address,
    mass: Address,
    units: Address,
    records: Address,
    re: number,
    im: number,
  ): number;
  solveReal(n: number, elements: number, records: Address, b: Address, out: Address): void;
  solveComplex(n: number, elements: number, records: Address, b: Address, out: Address, scale: number): void;
}
