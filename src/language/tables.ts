/** The tables of a spec as words. Each is read when a text first needs it, since its numbers may use the parameters. */
import { InputError } from '../core/errors.js';
import { constantValue, type Expression, known } from '../equation/expression.js';
import { Tabulated } from '../equation/tables/table.js';
import { contains, dependsOn, ON_SPACE, ON_STATE, ON_TIME } from '../equation/traverse.js';
import { type Source, textError, whole } from './source.js';
import { numberValue, realOf, type Value } from './value.js';
import type { TableSource, Vocabulary } from './vocabulary.js';
import type { Word } from './words.js';

export class Tables {
  /** A table that is being read has no value yet. */
  private readonly read = new Map<string, Tabulated | undefined>();

  constructor(
    private readonly vocabulary: Vocabulary,
    private readonly expression: (source: Source) => Expression,
  ) {}

  get words(): [string, Word][] {
    return [...this.vocabulary.tables.keys()].map((name) => [
      name,
      { arity: 1, build: (value: Value) => numberValue(this.call(name, realOf(value))) },
    ]);
  }

  /** Reads those that no text has needed, to find their mistakes. */
  check(): void {
    for (const name of this.vocabulary.tables.keys()) this.table(name);
  }

  private call(name: string, argument: Expression): Expression {
    const table = this.table(name);
    if (this.vocabulary.axes.length > 0 && dependsOn(argument, ON_STATE))
      return table.averaged.withComparisons(argument);
    const moves = dependsOn(argument, ON_SPACE) && dependsOn(argument, ON_TIME);
    if (moves || dependsOn(argument, ON_STATE) || contains(argument, 'parameter'))
      return table.withComparisons(argument);
    return known(table, [argument]);
  }

  private table(name: string): Tabulated {
    let table = this.read.get(name);
    if (table) return table;
    if (this.read.has(name))
      throw new InputError(`the numbers of the table ${name} need that table. Write them without it.`);
    this.read.set(name, undefined);
    table = new Tabulated(
      name,
      (this.vocabulary.tables.get(name) as TableSource)((source) => this.number(source)),
    );
    this.read.set(name, table);
    return table;
  }

  private number(source: Source): number {
    const value = constantValue(this.expression(source));
    if (value !== undefined) return value;
    throw textError(
      source,
      whole(source),
      'a number that varies',
      'A table holds numbers, or text in fixed parameters.',
    );
  }
}
