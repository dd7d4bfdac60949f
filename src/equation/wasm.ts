/** The part of the WebAssembly binary format that generated loops need. */
import { MAX_PAGES } from '../kernels/arena.js';

export type Code = readonly (number | Code)[];

export const I32 = 0x7f;
export const V128 = 0x7b;
const F64 = 0x7c;

function unsigned(value: number): number[] {
  return value < 128 ? [value] : [(value % 128) + 128, ...unsigned(Math.floor(value / 128))];
}

function signed(value: number): number[] {
  return value >= -64 && value < 64 ? [value & 127] : [(value & 127) + 128, ...signed(value >> 7)];
}

function simd(opcode: number): Code {
  return [0xfd, unsigned(opcode)];
}

export const local = {
  get: (index: number): Code => [0x20, unsigned(index)],
  set: (index: number, value: Code): Code => [value, 0x21, unsigned(index)],
};

export const i32 = {
  constant: (value: number): Code => [0x41, signed(value | 0)],
  load: (address: Code, offset: number): Code => [address, 0x28, 2, unsigned(offset)],
  add: (a: Code, b: Code): Code => [a, b, 0x6a],
  sub: (a: Code, b: Code): Code => [a, b, 0x6b],
  mul: (a: Code, b: Code): Code => [a, b, 0x6c],
  less: (a: Code, b: Code): Code => [a, b, 0x48],
};

/** Operations on two doubles, to follow their operands. Comparisons give masks. */
export const f64x2 = {
  add: simd(0xf0),
  sub: simd(0xf1),
  mul: simd(0xf2),
  div: simd(0xf3),
  min: simd(0xf4),
  max: simd(0xf5),
  /** Cheaper than min and max, and keep a NaN only in the first operand. */
  pmin: simd(0xf6),
  pmax: simd(0xf7),
  abs: simd(0xec),
  neg: simd(0xed),
  sqrt: simd(0xef),
  floor: simd(0x75),
  nearest: simd(0x94),
  notEqual: simd(0x48),
  less: simd(0x49),
  lessOrEqual: simd(0x4b),
  and: simd(0x4e),
  select: simd(0x52),
  shiftBitsLeft: simd(0xcb),
  splat: simd(0x14),
  lane: (lane: number): Code => [simd(0x21), lane],
  replaceLane: (lane: number): Code => [simd(0x22), lane],
  load: (offset: number): Code => [simd(0x00), 3, unsigned(offset)],
  loadSplat: (offset: number): Code => [simd(0x0a), 3, unsigned(offset)],
  store: (offset: number): Code => [simd(0x0b), 3, unsigned(offset)],
  loadLane: (offset: number, lane: number): Code => [simd(0x57), 3, unsigned(offset), lane],
  storeLane: (offset: number, lane: number): Code => [simd(0x5b), 3, unsigned(offset), lane],
};

export function callImport(index: number): Code {
  return [0x10, unsigned(index)];
}

export function when(condition: Code, body: Code): Code {
  return [condition, 0x04, 0x40, body, 0x0b];
}

/** for (; counter < limit; counter += step) body */
export function countUp(counter: number, limit: Code, step: number, body: Code): Code {
  const more = i32.less(local.get(counter), limit);
  const advance = local.set(counter, i32.add(local.get(counter), i32.constant(step)));
  return when(more, [0x03, 0x40, body, advance, more, 0x0d, 0, 0x0b]);
}

function flatten(code: Code, bytes: number[] = []): number[] {
  for (const item of code) {
    if (typeof item === 'number') bytes.push(item);
    else flatten(item, bytes);
  }
  return bytes;
}

function sized(code: Code): Code {
  const bytes = flatten(code);
  return [unsigned(bytes.length), bytes];
}

function list(items: readonly (Code | number)[]): Code {
  return [unsigned(items.length), items];
}

function name(text: string): Code {
  return list([...text].map((letter) => letter.charCodeAt(0)));
}

/**
 * A module that exports `run(address)`. From `env` it imports the shared `memory`, and functions of doubles
 * named 0, 1, … with the given arities. `locals` are the types of the locals after the parameter.
 */
export function encodeModule(
  arities: readonly number[],
  locals: readonly number[],
  body: Code,
): Uint8Array<ArrayBuffer> {
  const types = [
    [0x60, list([I32]), list([])],
    ...arities.map((arity) => [0x60, list(Array(arity).fill(F64)), list([F64])]),
  ];
  const imports = [
    [name('env'), name('memory'), 0x02, 0x03, 1, unsigned(MAX_PAGES)],
    ...arities.map((_, i) => [name('env'), name(`${i}`), 0x00, unsigned(i + 1)]),
  ];
  return Uint8Array.from(
    flatten([
      [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0],
      [1, sized(list(types))],
      [2, sized(list(imports))],
      [3, sized(list([0]))],
      [7, sized(list([[name('run'), 0x00, unsigned(arities.length)]]))],
      [10, sized(list([sized([list(locals.map((type) => [1, type])), body, 0x0b])]))],
    ]),
  );
}
