/** Gives the names in a text their meaning, and so turns text into a checked expression. */

import { counted, listed, show, suggestion } from '../core/check.js';
import { InputError } from '../core/errors.js';
import { AXIS_NAMES, type Interval } from '../core/state.js';
import { BUILTINS, type Builtin, INFIX } from './builtins.js';
import {
  call,
  constant,
  coordinate,
  derivative,
  differentiated,
  type Expression,
  field,
  type Parameter,
  sum,
  TIME,
  totalOrder,
} from './expression.js';
import type { NumericFunction } from './operators.js';
import {
  type ChainSyntax,
  COMPARISONS,
  MAX_NESTING,
  type NameSyntax,
  parseEquation,
  parseExpression,
  type Syntax,
} from './parser.js';
import { type Source, textError, whole } from './source.js';
import { fold, leaves } from './traverse.js';
import { UserFunction } from './user-function.js';

const MAX_ORDER = 4;

/** The names that a spec declares. They are distinct and canonical. */
export interface Vocabulary {
  readonly fields: readonly string[];
  readonly domain: readonly Interval[];
  readonly parameters: ReadonlyMap<string, number>;
  readonly definitions: ReadonlyMap<string, Source>;
  readonly functions: ReadonlyMap<string, NumericFunction>;
  /** For a boundary value problem, where a prime is d/dx. It has no time. */
  readonly steady?: boolean;
  /** The parameters that stay leaves. The others become constants. */
  readonly varying?: readonly Parameter[];
}

/** What the conditions of a boundary value problem may do with an expression of x. */
interface Functionals {
  /** Nothing if the point is not a constant inside the domain. */
  at(e: Expression, point: Expression): Expression | undefined;
  integral(e: Expression): Expression;
}

export class Scope {
  private readonly axes: readonly string[];
  private readonly values = new Map<string, Expression>();
  private readonly callables = new Map<string, Builtin>(BUILTINS);
  private readonly callees = new Map<string, UserFunction>();
  /** The definitions being read, to find circles. */
  private readonly open: string[] = [];
  private depth = 0;
  private functionals: Functionals | undefined;

  constructor(readonly vocabulary: Vocabulary) {
    const { fields, domain, parameters, definitions, functions } = vocabulary;
    this.axes = AXIS_NAMES.slice(0, domain.length);
    for (const [name, value] of parameters) this.values.set(name, constant(value));
    for (const [index, name] of fields.entries()) this.values.set(name, field(index));
    for (const [axis, name] of this.axes.entries()) {
      this.values.set(name, coordinate(axis));
      this.callables.set(`d${name}`, { arity: 1, build: (e) => along(axis, e) });
    }
    for (const leaf of vocabulary.varying ?? []) this.values.set(leaf.name, leaf);
    if (!vocabulary.steady) this.values.set('t', TIME);
    this.values.set('pi', constant(Math.PI));
    if (domain.length > 0) {
      const build = (e: Expression): Expression => sum(domain.map((_, axis) => along(axis, along(axis, e))));
      this.callables.set('lap', { arity: 1, build });
    }
    for (const [name, f] of functions) {
      this.callables.set(name, {
        arity: 0,
        variadic: true,
        build: (...args) => this.userCall(name, f, args),
      });
    }
    for (const name of definitions.keys()) this.definition(name);
  }

  expression(source: Source): Expression {
    return this.checked(source, parseExpression(source));
  }

  /** The two sides of an equation. */
  equation(source: Source): [left: Expression, right: Expression] {
    const [left, right] = parseEquation(source);
    return [this.checked(source, left), this.checked(source, right)];
  }

  /** An equation in which u(0), u'(1) and integral(...) have a meaning. */
  condition(source: Source, functionals: Functionals): [left: Expression, right: Expression] {
    const own = this.callables.get('integral');
    this.functionals = functionals;
    this.callables.set('integral', { arity: 1, build: functionals.integral });
    const sides = this.equation(source);
    this.functionals = undefined;
    if (own) this.callables.set('integral', own);
    else this.callables.delete('integral');
    return sides;
  }

  private checked(source: Source, syntax: Syntax): Expression {
    const { depth } = this;
    let result: Expression;
    try {
      result = this.resolve(source, syntax);
    } finally {
      // States go on using the scope after it has refused a text.
      this.depth = depth;
    }
    const order = fold<number>(result, (node, orders) =>
      node.kind === 'field'
        ? totalOrder(node)
        : Math.max(0, ...orders) + (node.kind === 'derivative' ? 1 : 0),
    );
    if (order > MAX_ORDER) {
      const remedy = `The highest is ${MAX_ORDER}. Name an inner derivative as a field of its own, with "0 = w - u_xx".`;
      throw textError(source, whole(source), `a derivative of order ${order}`, remedy);
    }
    const bad = leaves([result], 'constant').find((leaf) => !Number.isFinite(leaf.value));
    if (bad === undefined) return result;
    const remedy = 'Look for a division by zero, or a root or logarithm out of range, among the parameters.';
    throw textError(source, whole(source), `a constant term is ${bad.value}`, remedy);
  }

  private resolve(source: Source, syntax: Syntax): Expression {
    if (syntax.kind === 'number') return constant(syntax.value);
    // The parser bounds the depth of one text; definitions that wait on later ones add theirs up.
    if (++this.depth > 8 * MAX_NESTING) {
      throw new InputError(
        `${source.label} nests definitions too deeply. List each before those that use it.`,
      );
    }
    let result: Expression;
    if (syntax.kind === 'chain') result = this.chain(source, syntax);
    else result = syntax.args ? this.application(source, syntax, syntax.args) : this.name(source, syntax);
    this.depth--;
    return result;
  }

  private chain(source: Source, { operands, operators }: ChainSyntax): Expression {
    const values = operands.map((operand) => this.resolve(source, operand));
    if (COMPARISONS.includes(operators[0])) {
      // As in mathematics, a < b < c is a < b and b < c.
      return operators.map((operator, i) => INFIX[operator](values[i], values[i + 1])).reduce(INFIX.and);
    }
    return values.reduce((left, right, i) => INFIX[operators[i - 1]](left, right));
  }

  private name(source: Source, syntax: NameSyntax): Expression {
    const { name, primes } = syntax;
    const value = this.lookUp(name) ?? this.subscripted(source, syntax);
    if (primes === 0) return value;
    if (this.vocabulary.steady)
      return Array.from({ length: Math.min(primes, MAX_ORDER + 1) }).reduce<Expression>(
        (e) => along(0, e),
        value,
      );
    if (this.axes.length === 0 && value.kind === 'field' && primes === 1) return { ...value, role: 'rate' };
    const remedy =
      this.axes.length > 0
        ? `In a PDE, name the variable: ${name}_t or ${name}_x.`
        : `One prime may follow a field. For a higher order, add a field: "u' = v" and "v' = ...".`;
    throw textError(source, syntax, 'a prime that has no meaning', remedy);
  }

  private lookUp(name: string): Expression | undefined {
    return (
      this.values.get(name) ?? (this.vocabulary.definitions.has(name) ? this.definition(name) : undefined)
    );
  }

  private definition(name: string): Expression {
    const known = this.values.get(name);
    if (known) return known;
    if (this.open.includes(name)) {
      const circle = [...this.open.slice(this.open.indexOf(name)), name].join(' → ');
      throw new InputError(`definitions run in a circle: ${circle}. Write one of them without the others.`);
    }
    this.open.push(name);
    const value = this.expression(this.vocabulary.definitions.get(name) as Source);
    this.open.pop();
    this.values.set(name, value);
    return value;
  }

  /** u_t, u_xx or u_xy, also of a definition. */
  private subscripted(source: Source, syntax: NameSyntax): Expression {
    const [, stem, letters] = /^(.+)_([txyz]+)$/u.exec(syntax.name) ?? [];
    const base = stem === undefined ? undefined : this.lookUp(stem);
    if (base === undefined || (base.kind !== 'field' && !this.vocabulary.definitions.has(stem))) {
      throw this.unknown(source, syntax);
    }
    if (
      letters === 't' &&
      base.kind === 'field' &&
      base.role === 'value' &&
      base.orders.every((n) => n === 0)
    ) {
      return { ...base, role: 'rate' };
    }
    if (letters.includes('t')) {
      const remedy = `Only a field's first time derivative is known. For a higher one, add a field: "u_t = v" and "v_t = ...".`;
      throw textError(source, syntax, `the derivative ${show(syntax.name)} cannot be taken`, remedy);
    }
    return [...letters].reduce((e, letter) => {
      if (this.axes.includes(letter)) return along(this.axes.indexOf(letter), e);
      const remedy =
        this.axes.length > 0 ? `The domain has only ${listed(this.axes)}.` : 'An ODE has only t.';
      throw textError(source, syntax, `a derivative along the unknown axis ${show(letter)}`, remedy);
    }, base);
  }

  private application(source: Source, syntax: NameSyntax, args: readonly Syntax[]): Expression {
    const { name } = syntax;
    const callable = syntax.primes === 0 ? this.callables.get(name) : undefined;
    if (callable === undefined && this.functionals && args.length === 1) {
      const value = this.functionals.at(this.name(source, syntax), this.resolve(source, args[0]));
      if (value) return value;
      throw textError(
        source,
        syntax,
        'a value at no fixed point of the domain',
        `Write ${name}(a), with a in [${this.vocabulary.domain[0]}].`,
      );
    }
    if (callable === undefined) {
      const names = [...this.callables.keys()];
      const remedy = this.values.has(name)
        ? `${name} takes no arguments. For a product, write ${name}*(...).`
        : `${suggestion(name === 'ln' ? 'log' : name, names)}Your own functions go under "functions".`;
      throw textError(source, syntax, `unknown function ${show(name + "'".repeat(syntax.primes))}`, remedy);
    }
    if (args.length < callable.arity || (args.length > callable.arity && !callable.variadic)) {
      const cause = `${name} takes ${counted(callable.arity, 'argument')}, not ${args.length},`;
      throw textError(source, syntax, cause);
    }
    if (args.length > MAX_NESTING) throw textError(source, syntax, `more than ${MAX_NESTING} arguments`);
    return callable.build(...args.map((arg) => this.resolve(source, arg)));
  }

  /** Where an argument is a coordinate, the differences for the function's derivative stay in the domain. */
  private userCall(name: string, f: NumericFunction, args: Expression[]): Expression {
    const axes = args.map((arg) => (arg.kind === 'coordinate' ? arg.axis : -1));
    const key = `${name}(${axes})`;
    const ranges = axes.map((axis) => this.vocabulary.domain[axis]);
    const callee = this.callees.get(key) ?? UserFunction.guarded(name, f, ranges);
    this.callees.set(key, callee);
    return call(callee, args);
  }

  private unknown(source: Source, syntax: NameSyntax): InputError {
    const { name } = syntax;
    if (this.callables.has(name)) {
      return textError(source, syntax, `the function ${show(name)} has no argument`, `Write ${name}(...).`);
    }
    const { fields, parameters, definitions } = this.vocabulary;
    const suffixes = ['t', ...this.axes.flatMap((axis) => [axis, axis + axis])];
    const derivatives = fields.flatMap((stem) => suffixes.map((suffix) => `${stem}_${suffix}`));
    const known = [...parameters.keys(), ...definitions.keys(), ...this.values.keys(), ...derivatives];
    const hint = name === 'e' ? 'For powers of e, write exp(...). ' : suggestion(name, known);
    const declared = `Parameters: ${listed([...parameters.keys()]) || 'none'}. Fields: ${listed(fields)}.`;
    return textError(source, syntax, `unknown name ${show(name)}`, hint + declared);
  }
}

/** The derivative along an axis. That of a bare field is a field again, so that dx(u) is u_x. */
function along(axis: number, e: Expression): Expression {
  return e.kind === 'field' ? differentiated(e, axis) : derivative(axis, e);
}
