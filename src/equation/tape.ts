/**
 * The plain evaluator: expressions flattened to a list of instructions over numbered registers. It needs no
 * code generation, serves single points and small systems, and is the oracle for the SIMD code.
 */
import { coordinate, type Expression, type Leaf, type Parameter, TIME } from './expression.js';
import { type NumericFunction, OPERATORS, type OperatorName } from './operators.js';
import { leafKey, leaves, nodes, shareCommonTerms } from './traverse.js';

const ADD = 0;
const SUB = 1;
const MUL = 2;
const DIV = 3;
const CALL = 4;
const OPCODES: Partial<Record<OperatorName, number>> = { add: ADD, sub: SUB, mul: MUL, div: DIV };

interface Call {
  readonly f: NumericFunction;
  readonly args: readonly number[];
}

export class Tape {
  /** The inputs come first: set them here, then `run`. */
  readonly registers: Float64Array;
  /** Four numbers an instruction: opcode, target, and two operands or the index of a call. */
  private readonly code: Int32Array;
  private readonly calls: Call[] = [];
  private readonly results: Int32Array;
  /** The parameters that are not among the inputs. Each run reads their present values. */
  private readonly parameters: { readonly leaf: Parameter; readonly register: number }[] = [];

  constructor(outputs: readonly Expression[], inputs: readonly Leaf[]) {
    const roots = shareCommonTerms(outputs);
    const order = nodes(roots);
    const inputRegisters = new Map(inputs.map((leaf, i) => [leafKey(leaf), i]));
    const assigned = new Map<Expression, number>();
    const registerOf = (node: Expression): number => assigned.get(node) as number;
    const code: number[] = [];
    this.registers = new Float64Array(inputs.length + order.length);
    for (const [position, node] of order.entries()) {
      let target = inputs.length + position;
      if (node.kind === 'constant') this.registers[target] = node.value;
      else if (node.kind === 'parameter' && !inputRegisters.has(leafKey(node)))
        this.parameters.push({ leaf: node, register: target });
      else if (node.kind === 'operation' || node.kind === 'call' || node.kind === 'known') {
        const args = node.args.map(registerOf);
        const opcode = node.kind === 'operation' ? OPCODES[node.operator] : undefined;
        const f = node.kind === 'operation' ? OPERATORS[node.operator] : node.callee.evaluate;
        if (opcode !== undefined) code.push(opcode, target, args[0], args[1]);
        else code.push(CALL, target, this.calls.push({ f, args }) - 1, 0);
      } else {
        const input = node.kind === 'derivative' ? undefined : inputRegisters.get(leafKey(node));
        if (input === undefined) throw new RangeError(`a ${node.kind} is not among the tape's inputs`);
        target = input;
      }
      assigned.set(node, target);
    }
    this.code = Int32Array.from(code);
    this.results = Int32Array.from(roots, registerOf);
  }

  run(): void {
    const { code, parameters, registers: r } = this;
    for (let i = 0; i < parameters.length; i++) r[parameters[i].register] = parameters[i].leaf.value;
    for (let i = 0; i < code.length; i += 4) {
      const target = code[i + 1];
      const a = code[i + 2];
      const b = code[i + 3];
      switch (code[i]) {
        case ADD:
          r[target] = r[a] + r[b];
          break;
        case SUB:
          r[target] = r[a] - r[b];
          break;
        case MUL:
          r[target] = r[a] * r[b];
          break;
        case DIV:
          r[target] = r[a] / r[b];
          break;
        default:
          r[target] = invoke(this.calls[a], r);
      }
    }
  }

  /** An output of the last `run`. */
  result(index: number): number {
    return this.registers[this.results[index]];
  }
}

function invoke({ f, args }: Call, r: Float64Array): number {
  if (args.length === 1) return f(r[args[0]]);
  if (args.length === 2) return f(r[args[0]], r[args[1]]);
  if (args.length === 3) return f(r[args[0]], r[args[1]], r[args[2]]);
  return f(...args.map((register) => r[register]));
}

/** One expression as a function of the given leaves. */
export function scalarFunction(e: Expression, inputs: readonly Leaf[]): NumericFunction {
  const tape = new Tape([e], inputs);
  return (...args) => {
    for (let i = 0; i < inputs.length; i++) tape.registers[i] = args[i];
    tape.run();
    return tape.result(0);
  };
}

/** A term as a function of x, once t has gone a share of the way through its span, and each parameter through its range. */
export function profileAt(e: Expression, span: Parameter['range'], share: number): (x: number) => number {
  const parameters = leaves([e], 'parameter');
  const f = scalarFunction(e, [coordinate(0), TIME, ...parameters]);
  const values = [span, ...parameters.map(({ range }) => range)].map(
    ([first, last]) => first + share * (last - first),
  );
  return (x) => f(x, ...values);
}
