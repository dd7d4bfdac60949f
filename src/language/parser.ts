/**
 * The grammar of the equation language, from loosest to tightest:
 * or, and, comparisons, + −, * /, signs, ^ (to the right), and atoms. Names get their meaning elsewhere.
 */
import { show } from '../core/check.js';
import type { InputError } from '../core/errors.js';
import { type Source, type Span, textError } from './source.js';
import { type Token, tokenize } from './tokens.js';

export interface NameSyntax extends Span {
  readonly kind: 'name';
  readonly name: string;
  readonly primes: number;
  /** Present if brackets follow the name. The span covers the name alone. */
  readonly args?: readonly Syntax[];
}

/** Operands joined by operators of one precedence: a flat list, so that a long sum nests no deeper. */
export interface ChainSyntax {
  readonly kind: 'chain';
  readonly operands: readonly Syntax[];
  readonly operators: readonly Token[];
}

/** [a, b]. The span covers both brackets. */
interface VectorSyntax extends Span {
  readonly kind: 'vector';
  readonly args: readonly Syntax[];
}

export type Syntax =
  { readonly kind: 'number'; readonly value: number } | NameSyntax | ChainSyntax | VectorSyntax;

export const MAX_NESTING = 100;

export const COMPARISONS: readonly string[] = ['<', '<=', '>', '>='];
const LEVELS: readonly (readonly string[])[] = [['or'], ['and'], COMPARISONS, ['+', '-'], ['*', '/']];

class Parser {
  private readonly tokens: Token[];
  private position = 0;
  private depth = 0;

  constructor(private readonly source: Source) {
    this.tokens = tokenize(source);
  }

  private get next(): Token {
    return this.tokens[this.position];
  }

  take(...symbols: readonly string[]): Token | undefined {
    const { kind, text } = this.next;
    return kind === 'symbol' && symbols.includes(text) ? this.tokens[this.position++] : undefined;
  }

  expression(level = 0): Syntax {
    if (level === LEVELS.length) return this.signed();
    const operands = [this.expression(level + 1)];
    const operators: Token[] = [];
    for (let operator = this.take(...LEVELS[level]); operator; operator = this.take(...LEVELS[level])) {
      operators.push(operator);
      operands.push(this.expression(level + 1));
    }
    return operators.length > 0 ? { kind: 'chain', operands, operators } : operands[0];
  }

  /** Every way into deeper nesting passes through here. */
  private signed(): Syntax {
    if (++this.depth > MAX_NESTING) {
      throw this.error(`nesting deeper than ${MAX_NESTING}`, 'Move inner parts to definitions.');
    }
    const sign = this.take('+', '-');
    let result: Syntax;
    if (sign)
      result = { kind: 'chain', operands: [{ kind: 'number', value: 0 }, this.signed()], operators: [sign] };
    else {
      result = this.atom();
      const power = this.take('^');
      if (power) result = { kind: 'chain', operands: [result, this.signed()], operators: [power] };
    }
    this.depth--;
    return result;
  }

  private atom(): Syntax {
    const token = this.next;
    if (token.kind === 'number') {
      if (!Number.isFinite(Number(token.text))) throw this.error('a number too large for double precision');
      this.position++;
      return { kind: 'number', value: Number(token.text) };
    }
    if (token.kind === 'name') return this.name();
    if (this.take('[')) {
      const args = this.list();
      return { kind: 'vector', args, start: token.start, end: this.close(token, ']').end };
    }
    if (!this.take('(')) {
      const cause = token.kind === 'end' ? 'a value is missing' : `unexpected ${show(token.text)}`;
      throw this.error(cause, 'A number, a name or a bracket must stand here.');
    }
    const inner = this.expression();
    this.close(token);
    return inner;
  }

  private name(): Syntax {
    const { text: name, start } = this.tokens[this.position++];
    let primes = 0;
    while (this.take("'")) primes++;
    const syntax = { kind: 'name', name, primes, start, end: this.tokens[this.position - 1].end } as const;
    const bracket = this.next;
    if (!this.take('(')) return syntax;
    const args = this.next.text === ')' ? [] : this.list();
    this.close(bracket);
    return { ...syntax, args };
  }

  private list(): Syntax[] {
    const items = [this.expression()];
    while (this.take(',')) items.push(this.expression());
    return items;
  }

  private close(opening: Token, bracket = ')'): Token {
    const closing = this.take(bracket);
    if (closing) return closing;
    if (this.next.kind !== 'end' && this.next.text !== '=') throw this.unexpected();
    throw textError(this.source, opening, 'a bracket is never closed', `Add the missing "${bracket}".`);
  }

  finish(): void {
    if (this.next.kind !== 'end') throw this.unexpected();
  }

  expectEquals(): void {
    if (this.take('=')) return;
    if (this.next.kind !== 'end') throw this.unexpected();
    throw this.error('"=" is missing', 'Write an equation, such as "u_t = u_xx" or "u = 0".');
  }

  /** The error for a token that follows a complete operand and is no operator. */
  private unexpected(): InputError {
    const { kind, text } = this.next;
    if (text === '[')
      return this.error(
        'unexpected "["',
        'For the arguments of a function, use round brackets. For a component of a vector, write dot(v, [1, 0]).',
      );
    if (kind === 'symbol' && text !== '(') return this.error(`unexpected ${show(text)}`);
    const product = `${this.tokens[this.position - 1].text}*${text}`;
    return this.error('an operator is missing', `There is no implicit product: write ${product}`);
  }

  private error(cause: string, remedy?: string): InputError {
    return textError(this.source, this.next, cause, remedy);
  }
}

export function parseExpression(source: Source): Syntax {
  const parser = new Parser(source);
  const syntax = parser.expression();
  parser.finish();
  return syntax;
}

/** The two sides of `left = right`. */
export function parseEquation(source: Source): [left: Syntax, right: Syntax] {
  const parser = new Parser(source);
  const left = parser.expression();
  parser.expectEquals();
  const right = parser.expression();
  parser.finish();
  return [left, right];
}
