/** Solves the equations for their time derivatives, and gives each unknown its own. */
import { counted, listed, show } from '../core/check.js';
import { InputError } from '../core/errors.js';
import { match } from '../core/matching.js';
import { partial } from '../equation/derivative.js';
import { solveSymbolically } from '../equation/elimination.js';
import { div, type Expression, field, type Leaf, neg } from '../equation/expression.js';
import { deeply, opened } from '../equation/nonlocal.js';
import { dependsOn, fieldsIn, leafKey, leaves, ON_SPACE, ON_STATE } from '../equation/traverse.js';
import { type Draft, type Plain, refusal, type Statement } from './draft.js';
import { factorsOf, ratesIn, without, withRates } from './rates.js';

interface Unknown {
  readonly name: string;
  readonly value: Leaf;
  readonly rate: Leaf;
}

/** An equation with time derivatives, and the keys of those that are not yet known. */
interface Row {
  readonly statement: Statement;
  readonly open: Map<string, Leaf>;
}

/** More rates than this are not solved for together, since the expressions would grow too long. */
const MOST_COUPLED = 8;

function unknownsOf({ fields, scalars }: Draft): Unknown[] {
  return [
    ...fields.map((name, index) => ({ name, value: field(index), rate: field(index, [0, 0, 0], 'rate') })),
    ...scalars.map(({ value, rate }) => ({ name: value.name, value, rate })),
  ];
}

/** The smallest set of rows that is closed: it holds no more unknown rates than it has rows. */
function nextBlock(rows: readonly Row[], owners: ReadonlyMap<string, Row>): Row[] {
  const closure = (first: Row): Row[] => {
    const found = new Set([first]);
    for (const row of found) for (const key of row.open.keys()) found.add(owners.get(key) as Row);
    return [...found];
  };
  return rows.map(closure).reduce((a, b) => (b.length < a.length ? b : a));
}

function solveBlock(draft: Draft, statements: readonly Statement[], rates: readonly Leaf[]): Expression[] {
  const matrix = statements.map((statement) => factorsOf(draft, statement, rates));
  const rests = statements.map(({ residual }) => without(residual, rates));
  if (rates.length === 1) return [div(rests[0], neg(matrix[0][0]))];
  const solved = rates.length <= MOST_COUPLED && solveSymbolically(matrix, rests.map(neg), true);
  if (solved) return solved;
  throw refusal(
    statements[0],
    'time derivatives that the equations cannot be solved for',
    `Each equation must hold another combination of them, and at most ${MOST_COUPLED} may be coupled. Where two hold the same, subtract them to make a constraint.`,
  );
}

/** For each rate, the equation that gives it. */
function ownersOf(rows: readonly Row[], unknowns: readonly Unknown[]): Map<string, Row> {
  const nameOf = (key: string): string => unknowns.find(({ rate }) => leafKey(rate) === key)?.name ?? key;
  const owners = new Map<string, Row>();
  const plain = rows.every(({ open }) => open.size === 1);
  const keys = [...new Set(rows.flatMap(({ open }) => [...open.keys()]))];
  const chosen = plain ? [] : match(rows.length, keys.length, (row, item) => rows[row].open.has(keys[item]));
  for (const [i, row] of rows.entries()) {
    const [first] = row.open.keys();
    const key = plain ? first : keys[chosen[i]];
    if (key === undefined || owners.has(key))
      throw refusal(row.statement, `a second equation for ${nameOf(first)}`, 'Give each field one.');
    owners.set(key, row);
  }
  const loose = keys.find((key) => !owners.has(key));
  if (loose === undefined) return owners;
  const { statement } = rows.find(({ open }) => open.has(loose)) as Row;
  throw refusal(
    statement,
    `a time derivative of ${nameOf(loose)} that no equation gives`,
    `Add an equation for it, or a constraint that gives ${nameOf(loose)} outright.`,
  );
}

/** By the key of each rate, an expression for it that holds no rate. */
function solveRates(
  draft: Draft,
  all: readonly Row[],
  unknowns: readonly Unknown[],
): Map<string, Expression> {
  const owners = ownersOf(all, unknowns);
  const keyOf = new Map([...owners].map(([key, row]) => [row, key]));
  const known = new Map<string, Expression>();
  let rows = all;
  while (rows.length > 0) {
    const single = rows.filter(({ open }) => open.size === 1);
    for (const block of single.length > 0 ? single.map((row) => [row]) : [nextBlock(rows, owners)]) {
      const rates = block.map((row) => row.open.get(keyOf.get(row) as string) as Leaf);
      const put = deeply((leaf) => known.get(leafKey(leaf)));
      const statements = block.map(({ statement }) => ({ ...statement, residual: put(statement.residual) }));
      for (const [i, e] of solveBlock(draft, statements, rates).entries()) {
        if (ratesIn(draft, opened([e])).length > 0)
          throw refusal(
            statements[i],
            'a time derivative that depends on its own integral or value',
            'Solve for that first.',
          );
        known.set(leafKey(rates[i]), e);
      }
    }
    rows = rows.filter((row) => !known.has(keyOf.get(row) as string));
    for (const { open } of rows) for (const key of open.keys()) if (known.has(key)) open.delete(key);
  }
  return known;
}

function noConstraint({ name, value }: Unknown, constraints: readonly Statement[]): InputError {
  const flows =
    value.kind === 'field' &&
    constraints.some(({ residual }) => fieldsIn([residual]).some(({ orders }) => orders[1] > 0));
  const remedy = flows
    ? `For an incompressible flow, use a stream function and the vorticity, or give the pressure a rate: "${name}_t = -c^2*(u_x + v_y)".`
    : 'Differentiate the constraint in time until that field appears in it.';
  return new InputError(
    `no constraint determines ${show(name)}, so the index is more than 1${flows ? ', as for a pressure' : ''}. ${remedy}`,
  );
}

/** A constraint that is the same everywhere stands for an unknown of time alone, and any other for a field in it. */
function shareConstraints(free: readonly Unknown[], constraints: readonly Statement[]): Expression[] {
  const mentions = constraints.map(({ residual }) => fieldsIn([residual]).map((leaf) => leaf.index));
  const uniform = constraints.map(({ residual }) => !dependsOn(residual, ON_SPACE | ON_STATE));
  const held = constraints.map(({ residual }) => leaves(opened([residual]), 'parameter'));
  const fits = (strict: boolean) => (slot: number, item: number) => {
    const { value } = free[slot];
    if (value.kind === 'field') return mentions[item].includes(value.index);
    return uniform[item] && (!strict || held[item].some((leaf) => leaf === value));
  };
  const direct = match(free.length, constraints.length, fits(true));
  const chosen = direct.includes(-1) ? match(free.length, constraints.length, fits(false)) : direct;
  return free.map((unknown, slot) => {
    if (chosen[slot] < 0) throw noConstraint(unknown, constraints);
    return constraints[chosen[slot]].residual;
  });
}

export function explicit(draft: Draft): Plain {
  const { statements, scalars, ...common } = draft;
  const unknowns = unknownsOf(draft);
  const rows = statements.map((statement) => ({
    statement,
    open: new Map(ratesIn(draft, opened([statement.residual])).map((rate) => [leafKey(rate), rate])),
  }));
  const constraints = rows.flatMap(({ statement, open }) => (open.size === 0 ? [statement] : []));
  const rates = solveRates(
    draft,
    rows.filter(({ open }) => open.size > 0),
    unknowns,
  );
  const free = unknowns.filter(({ rate }) => !rates.has(leafKey(rate)));
  if (free.length !== constraints.length) {
    const names = unknowns.map(({ name }) => name);
    const remedy =
      free.length > constraints.length
        ? `Add an equation for ${listed(free.map(({ name }) => name))}.`
        : 'List every field in initial.';
    throw new InputError(
      `initial names ${counted(names.length, 'field')} (${listed(names)}), but the spec has ${counted(statements.length, 'equation')}. ${remedy}`,
    );
  }
  const shared = shareConstraints(free, constraints);
  const written = draft.domain.length > 0 ? statements.map(({ residual }) => residual) : [];
  const equations = unknowns.map((unknown) => {
    const rhs = rates.get(leafKey(unknown.rate));
    if (!rhs) return { rhs: shared[free.indexOf(unknown)], constraint: true };
    const stored = written.some((residual) => dependsOn(partial(residual, unknown.rate), ON_STATE));
    return stored ? { rhs, constraint: false, stored } : { rhs, constraint: false };
  });
  const ofFields = withRates((index) => rates.get(leafKey(unknowns[index].rate)));
  const put = deeply((leaf) => ofFields(leaf) ?? rates.get(leafKey(leaf)));
  return {
    ...common,
    equations: equations.slice(0, common.fields.length),
    conditions: common.conditions.map((condition) => ({ ...condition, residual: put(condition.residual) })),
    scalars: scalars.map(({ value, initial }, i) => {
      const equation = equations[common.fields.length + i];
      if (!dependsOn(equation.rhs, ON_SPACE | ON_STATE)) return { value, initial, ...equation };
      throw new InputError(
        `${value.name} is marked as an unknown of time alone, but its equation varies in space. Read a field at a point, ` +
          `as in u(0), or by integral(u). For a field, write ${value.name}_t.`,
      );
    }),
  };
}
