/** Checks the point of a value such as u(0.5). */
import { counted } from '../core/check.js';
import { constant, constantValue, type Expression } from '../equation/expression.js';
import { contains, dependsOn, ON_SPACE, ON_STATE } from '../equation/traverse.js';
import { Misuse } from './misuse.js';
import type { Vocabulary } from './vocabulary.js';

/** A point may lie this share of an axis outside it, and count as on its end. */
const SLACK = 1e-12;

function delay(name: string, uniform = false): Misuse {
  const rate = uniform ? "lagged'" : 'lagged_t';
  return new Misuse(
    'a delay, which is not served,',
    `For a lag of about tau, add an unknown that follows ${name}: "tau*${rate} = ${name} - lagged". A chain of several is closer.`,
  );
}

/** `uniform` is set for an unknown of time alone. */
export function checkPoint(
  name: string,
  given: readonly Expression[],
  { axes, domain }: Vocabulary,
  uniform: boolean,
): Expression[] {
  const timed = given.some((e) => contains(e, 'time'));
  if (timed && (uniform || given.length !== axes.length)) {
    if (given.at(-1)?.kind !== 'time') throw delay(name, uniform && axes.length > 0);
    throw new Misuse(`${name} with the time as an argument`, `Write ${name} alone, or with a point only.`);
  }
  const product = `For a product, write ${name}*(...).`;
  if (uniform) throw new Misuse(`unknown function "${name}"`, `${name} takes no arguments. ${product}`);
  const form = `Write ${name}(${axes.join(', ')}) with numbers in the domain. ${product}`;
  if (given.length !== axes.length)
    throw new Misuse(`a point of ${counted(given.length, 'coordinate')}, not ${axes.length},`, form);
  return given.map((e, axis) => {
    if (e.kind === 'operation' && e.operator === 'sub' && e.args[0].kind === 'time') throw delay(name);
    const [low, high] = domain[axis];
    const x = constantValue(e);
    const outside = x !== undefined && !(Math.abs(2 * x - low - high) <= (1 + SLACK) * (high - low));
    if (outside || dependsOn(e, ON_SPACE | ON_STATE))
      throw new Misuse('a value at no fixed point of the domain', form);
    return x === undefined ? e : constant(Math.min(high, Math.max(low, x)));
  });
}
