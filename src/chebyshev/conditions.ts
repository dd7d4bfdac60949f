/** The boundary conditions as functions of t and of the derivatives at their end, with their gradients. */
import { expandDerivatives, partial } from '../equation/derivative.js';
import type { BoundaryCondition, Evolution } from '../equation/evolution.js';
import { constant, type Field, TIME } from '../equation/expression.js';
import { Tape } from '../equation/tape.js';
import { dependsOn, fieldsIn, ON_STATE, ON_TIME, substitute } from '../equation/traverse.js';

export interface EndCondition extends BoundaryCondition {
  /** The derivatives that it reads. */
  readonly reads: readonly Field[];
  /** From t and those, the residual. */
  readonly value: Tape;
  /** From t and those, the derivative of the residual by each. */
  readonly gradient: Tape;
  readonly constant: boolean;
}

export class EndConditions {
  /** In the order of their fields. */
  readonly list: readonly EndCondition[];
  /** Whether their gradients depend on neither t nor the state. */
  readonly constant: boolean;

  constructor({ conditions, domain }: Evolution) {
    this.list = conditions
      .toSorted((a, b) => a.field - b.field || a.side - b.side)
      .map((condition) => {
        const end = constant(domain[0][condition.side]);
        const expanded = expandDerivatives(condition.residual);
        const residual = substitute(expanded, (leaf) => (leaf.kind === 'coordinate' ? end : undefined));
        const reads = fieldsIn([residual]);
        const slopes = reads.map((leaf) => partial(residual, leaf));
        return {
          ...condition,
          reads,
          value: new Tape([residual], [TIME, ...reads]),
          gradient: new Tape(slopes, [TIME, ...reads]),
          constant: !slopes.some((slope) => dependsOn(slope, ON_TIME | ON_STATE)),
        };
      });
    this.constant = this.list.every((condition) => condition.constant);
  }
}
