/** The SIMD workspace against the plain one. */
import { type Vector, vectors, type Workspace } from '../src/core/workspace.js';
import { PlainWorkspace } from '../src/kernels/plain-workspace.js';
import { borrowWorkspace } from '../src/kernels/pool.js';
import { medianSeconds, printTable } from './measure.js';

const LENGTH = 64_000;

const OPERATIONS: Record<string, (workspace: Workspace, v: Vector[]) => unknown> = {
  dot: (workspace, [x, y]) => workspace.dot(x, y),
  'x + a·y': (workspace, [x, y, out]) => workspace.add(x, 0.5, y, out),
  'weighted norm': (workspace, [x, y]) => workspace.norm(x, y),
  'sum of 4 vectors': (workspace, v) => workspace.combine([1, 2, 3, 4], v, v[4], 4),
};

export function workspace(): void {
  const both = [new PlainWorkspace(), borrowWorkspace()];
  const rows = Object.entries(OPERATIONS).map(([operation, run]) => {
    const [plain, simd] = both.map((space) => {
      const operands = vectors(space, 5, LENGTH).map((vector) => vector.fill(0.5));
      return 1e6 * medianSeconds(() => run(space, operands), { budget: 0.2 });
    });
    return { operation, 'plain, µs': plain, 'SIMD, µs': simd, ratio: plain / simd };
  });
  for (const space of both) space.release();
  printTable(`Workspaces, ${LENGTH} entries`, rows);
}
