/** J of the volumes, by differences over the pattern of their stencil. */
import type { RunContext } from '../core/problem.js';
import { rowMajor, volume } from '../core/shape.js';
import type { Jacobian, System } from '../core/system.js';
import { vectors } from '../core/workspace.js';
import { around } from '../core/wrapping.js';
import { expandDerivatives } from '../equation/derivative.js';
import { dependsOn, fieldsIn, ON_STATE } from '../equation/traverse.js';
import { SparseMatrix } from '../linear/sparse.js';
import { OdeJacobian } from '../ode/jacobian.js';
import { DEPTH } from './cells.js';
import type { Form } from './form.js';

/** The cells that one reads, as offsets along each axis. */
function stencilOf({ axes, evolution }: Form): number[][] {
  const leaves = fieldsIn(evolution.equations.map(({ rhs }) => expandDerivatives(rhs)));
  const oblique = leaves.some(({ orders }) => orders.filter((order) => order > 0).length > 1);
  const lines = axes.flatMap(({ fluxes, drifts }, axis) => {
    const reach = drifts.length > 0 || fluxes.some(({ carried }) => dependsOn(carried, ON_STATE)) ? DEPTH : 1;
    return Array.from({ length: 2 * reach + 1 }, (_, k) =>
      axes.map((_, other) => (other === axis ? k - reach : 0)),
    );
  });
  const box = axes.reduce<number[][]>(
    (all) => all.flatMap((offsets) => [-1, 0, 1].map((k) => [...offsets, k])),
    [[]],
  );
  return oblique ? [...lines, ...box] : lines;
}

function patternOf(form: Form, shape: readonly number[]): SparseMatrix {
  const { fields, periodic } = form.evolution;
  const [stencil, strides, points] = [stencilOf(form), rowMajor(shape), volume(shape)];
  return SparseMatrix.build(fields.length * points, (row, add) => {
    for (const offsets of stencil) {
      let cell = 0;
      for (const [axis, count] of shape.entries()) {
        const place = (Math.floor((row % points) / strides[axis]) % count) + offsets[axis];
        cell +=
          strides[axis] *
          (periodic[axis] ? (place + count) % count : Math.min(count - 1, Math.max(0, place)));
      }
      for (let field = 0; field < fields.length; field++) add(field * points + cell);
    }
  });
}

export function volumeJacobian(
  system: System & { readonly peaks: Float64Array },
  form: Form,
  context: RunContext,
): Jacobian {
  const { size, workspace, layout, peaks } = system;
  const { equations, fields } = form.evolution;
  const points = size / fields.length;
  const [state, change] = vectors(workspace, 2, size);
  const rhs: System['rhs'] = (t, y, out) => {
    state.set(y);
    system.rhs(t, state, change);
    out.set(change);
  };
  const mass = SparseMatrix.diagonal(
    state.map((_, i) => Number(!equations[Math.floor(i / points)].constraint)),
  );
  // The differences take their steps from this, and so from the size of the whole field.
  const sizes = new Float64Array(size);
  const jacobian = new OdeJacobian(
    { size, fields, rhs, initial: () => state },
    around(system, { rhs }),
    mass,
    patternOf(
      form,
      layout.axes().map(({ length }) => length),
    ),
    { ...context, tolerance: { rtol: 1, atol: sizes } },
  );
  const update = jacobian.update.bind(jacobian);
  jacobian.update = (t, y) => {
    for (const [field, peak] of peaks.entries())
      sizes.fill(1e-3 * peak, field * points, (field + 1) * points);
    update(t, y);
  };
  return jacobian;
}
