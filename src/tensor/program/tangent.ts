/** The derivative of a graph, as more steps of the same graph. What depends on the state alone is stored once for many products. */
import { differentiate } from '../../equation/derivative.js';
import {
  argumentsOf,
  type Expression,
  finiteOrZero,
  isLeaf,
  isZero,
  type Load,
  withArguments,
  ZERO,
} from '../../equation/expression.js';
import {
  annotate,
  dependencies,
  leaves,
  nodes,
  ON_SPACE,
  ON_TIME,
  shareCommonTerms,
} from '../../equation/traverse.js';
import { DIRECTION, FIXED, type Graph, type Site, STATE } from './graph.js';

/** The same expressions, in which the largest parts that do not hold the direction have become arrays. */
function withStoredFactors(graph: Graph, site: Site, given: readonly Expression[]): Expression[] {
  const roots = shareCommonTerms(given);
  const bitsOf = dependencies(roots);
  const phaseOf = annotate<number>(roots, (node, args) =>
    node.kind === 'load' ? graph.arrays[node.slot].phase : Math.max(FIXED, ...args),
  );
  const changes = (node: Expression): boolean =>
    phaseOf(node) === STATE || ((bitsOf(node) & ON_TIME) !== 0 && (bitsOf(node) & ON_SPACE) !== 0);
  const users = nodes(roots).filter((node) => phaseOf(node) === DIRECTION);
  const factors = [...new Set(users.flatMap(argumentsOf))].filter(
    (node) => !isLeaf(node) && phaseOf(node) < DIRECTION && changes(node),
  );
  const arrays = graph.storeAll(site, factors.map(finiteOrZero));
  return roots.map(
    annotate<Expression>(roots, (node, args) => arrays[factors.indexOf(node)] ?? withArguments(node, args)),
  );
}

/** The changes of some expressions at the nodes, when each input moves in its direction. */
export function tangentsOf(
  graph: Graph,
  results: readonly Expression[],
  inputs: readonly Load[],
  directions: readonly Load[],
): Expression[] {
  const changes = new Map<number, Expression>(inputs.map(({ slot }, i) => [slot, directions[i]]));
  const changeOf = (slot: number): Expression => changes.get(slot) ?? ZERO;
  const linearized = (site: Site, values: readonly Expression[]): Expression[] =>
    withStoredFactors(
      graph,
      site,
      values.map((e) => differentiate(e, (leaf) => (leaf.kind === 'load' ? changeOf(leaf.slot) : undefined))),
    );
  for (const slot of graph.needed(leaves(results, 'load'))) {
    const { site, step } = graph.arrays[slot];
    if (step.kind === 'product') {
      const terms = step.reads.map(
        (read, i) => [step.matrices[i], graph.arrays[read].site, changeOf(read)] as const,
      );
      changes.set(slot, graph.product(site, step.axis, terms));
    } else if (step.kind === 'pointwise') {
      const [change] = linearized(site, [step.values[step.writes.indexOf(slot)]]);
      if (!isZero(change)) changes.set(slot, graph.store(site, change));
    }
  }
  return linearized('nodes', results);
}
