/** The expressions whose values the rows at faces and at ends read. */
import type { Expression } from '../../equation/expression.js';
import { nested } from './lowering.js';

export interface Trace {
  readonly e: Expression;
  /** Whether the Jacobian takes it as fixed. It only weighs terms that vanish where the solution is resolved. */
  readonly held: boolean;
}

export class Traces {
  readonly list: Trace[] = [];

  add(e: Expression, held = false): number {
    return this.list.push({ e: nested(e), held }) - 1;
  }
}
