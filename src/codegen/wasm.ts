/** The part of the WebAssembly binary format that generated loops need. */
import { MAX_PAGES } from '../kernels/arena.js';

/** Bytes, as the codes of characters: strings are quick to join, and serve as keys. */
export type Code = string | readonly Code[];

const bytes = String.fromCharCode;

export const I32 = bytes(0x7f);
export const V128 = bytes(0x7b);
const F64 = bytes(0x7c);
const END = bytes(0x0b);

function unsigned(value: number): string {
  return value < 128 ? bytes(value) : bytes((value % 128) + 128) + unsigned(Math.floor(value / 128));
}

function signed(value: number): string {
  return value >= -64 && value < 64 ? bytes(value & 127) : bytes((value & 127) + 128) + signed(value >> 7);
}

function simd(opcode: number): string {
  return bytes(0xfd) + unsigned(opcode);
}

function access(alignment: number, offset: number): string {
  return bytes(alignment) + unsigned(offset);
}

export const local = {
  get: (index: number): Code => bytes(0x20) + unsigned(index),
  set: (index: number, value: Code): Code => [value, bytes(0x21) + unsigned(index)],
};

export const i32 = {
  constant: (value: number): Code => bytes(0x41) + signed(value | 0),
  load: (address: Code, offset: number): Code => [address, bytes(0x28) + access(2, offset)],
  add: (a: Code, b: Code): Code => [a, b, bytes(0x6a)],
  sub: (a: Code, b: Code): Code => [a, b, bytes(0x6b)],
  mul: (a: Code, b: Code): Code => [a, b, bytes(0x6c)],
  div: (a: Code, b: Code): Code => [a, b, bytes(0x6e)],
  less: (a: Code, b: Code): Code => [a, b, bytes(0x48)],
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
  or: simd(0x50),
  shiftBitsLeft: simd(0xcb),
  shiftBitsRight: simd(0xcd),
  splat: simd(0x14),
  lane: (lane: number): Code => simd(0x21) + bytes(lane),
  replaceLane: (lane: number): Code => simd(0x22) + bytes(lane),
  load: (offset: number): Code => simd(0x00) + access(3, offset),
  loadSplat: (offset: number): Code => simd(0x0a) + access(3, offset),
  store: (offset: number): Code => simd(0x0b) + access(3, offset),
  loadLane: (offset: number, lane: number): Code => simd(0x57) + access(3, offset) + bytes(lane),
  storeLane: (offset: number, lane: number): Code => simd(0x5b) + access(3, offset) + bytes(lane),
};

export function callImport(index: number): Code {
  return bytes(0x10) + unsigned(index);
}

export function when(condition: Code, body: Code): Code {
  return [condition, bytes(0x04, 0x40), body, END];
}

/** for (; counter < limit; counter += step) body */
export function countUp(counter: number, limit: Code, step: number, body: Code): Code {
  const more = i32.less(local.get(counter), limit);
  const advance = local.set(counter, i32.add(local.get(counter), i32.constant(step)));
  return when(more, [bytes(0x03, 0x40), body, advance, more, bytes(0x0d, 0), END]);
}

function join(code: Code): string {
  if (typeof code === 'string') return code;
  let text = '';
  for (let i = 0; i < code.length; i++) text += join(code[i]);
  return text;
}

function sized(code: Code): string {
  const text = join(code);
  return unsigned(text.length) + text;
}

function list(items: readonly Code[]): Code {
  return [unsigned(items.length), items];
}

/**
 * A module that exports `run(share, shares, points, address)`. From `env` it imports the shared `memory`, and
 * functions of doubles named 0, 1, … with the given arities. `locals` are the types of the locals after the parameters.
 */
export function encodeModule(arities: readonly number[], locals: readonly string[], body: Code): string {
  const signature = (parameters: string, results: string): Code => [
    bytes(0x60),
    sized(parameters),
    sized(results),
  ];
  const types = [signature(I32.repeat(4), ''), ...arities.map((arity) => signature(F64.repeat(arity), F64))];
  const imports = [
    [sized('env'), sized('memory'), bytes(0x02, 0x03, 1), unsigned(MAX_PAGES)],
    ...arities.map((_, i) => [sized('env'), sized(`${i}`), bytes(0), unsigned(i + 1)]),
  ];
  const section = (id: number, items: readonly Code[]): Code => bytes(id) + sized(list(items));
  return join([
    bytes(0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0),
    section(1, types),
    section(2, imports),
    section(3, [bytes(0)]),
    section(7, [[sized('run'), bytes(0), unsigned(arities.length)]]),
    section(10, [sized([list(locals.map((type) => bytes(1) + type)), body, END])]),
  ]);
}
