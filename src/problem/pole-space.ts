/** The space that one axis needs because it ends at a centre or a pole. */
import { type Equations, fieldOrders } from '../equation/evolution.js';
import { metricOf } from '../equation/metric.js';

/**
 * Waves that focus there ring in a series, so those of `u_tt` need elements. Collocation lets other waves between fields
 * grow, and fourth derivatives too. They need the tensor product, whose fluxes keep the energy under a weight that vanishes.
 */
export function spaceAtPole(problem: Equations): 'elements' | 'tensor' | undefined {
  if (metricOf(problem).poles.length === 0 || problem.domain.length > 1) return undefined;
  const { equations } = problem;
  const orders = equations.map((equation) => fieldOrders({ equations: equations.map(() => equation) }, 0));
  const drivers = orders.flatMap((own, row) =>
    equations[row].constraint || own[row] >= 2
      ? []
      : [...own.keys()].filter((other) => other !== row && own[other] > (orders[other][other] < 2 ? 0 : 1)),
  );
  if (orders.flat().includes(4) || drivers.some((other) => orders[other].some((order) => order > 0)))
    return 'tensor';
  return drivers.length > 0 ? 'elements' : undefined;
}
