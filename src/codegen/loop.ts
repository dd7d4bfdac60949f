/** A loop over a box of points that stores expressions of array entries, and its plain evaluation. */
import type { Vector } from '../core/workspace.js';
import type { Expression } from '../equation/expression.js';
import { Tape } from '../equation/tape.js';
import { leaves } from '../equation/traverse.js';

/** Three extents or strides, the last being innermost. */
export type Triple = readonly [number, number, number];

export interface Store {
  readonly slot: number;
  readonly offset: number;
  readonly value: Expression;
}

export interface Loop {
  readonly shape: Triple;
  /** For each slot, how far its array moves with each index. The innermost stride is not negative. */
  readonly strides: readonly Triple[];
  /** Their leaves are constants and loads. All loads at a point come before its stores. */
  readonly stores: readonly Store[];
  /** An index along which no point depends on another, so that threads can split it. */
  readonly split?: number;
}

/** Runs a loop on one array for each slot. `length` stands in for the innermost extent, where that changes. */
export type CompiledLoop = (arrays: readonly Vector[], length?: number) => void;

export function interpretLoop({ shape, strides, stores }: Loop): CompiledLoop {
  const values = stores.map((store) => store.value);
  const loads = leaves(values, 'load');
  const tape = new Tape(values, loads);
  const place = ({ slot, offset }: Omit<Store, 'value'>, i: number, j: number, k: number): number =>
    offset + i * strides[slot][0] + j * strides[slot][1] + k * strides[slot][2];
  return (arrays, length = shape[2]) => {
    for (let i = 0; i < shape[0]; i++) {
      for (let j = 0; j < shape[1]; j++) {
        for (let k = 0; k < length; k++) {
          for (let m = 0; m < loads.length; m++) {
            tape.registers[m] = arrays[loads[m].slot][place(loads[m], i, j, k)];
          }
          tape.run();
          for (let m = 0; m < stores.length; m++) {
            arrays[stores[m].slot][place(stores[m], i, j, k)] = tape.result(m);
          }
        }
      }
    }
  };
}
