/**
 * Lends workspaces to runs. The collector is slow to free shared memories, so they are pooled: a run borrows
 * one and returns it by `release`, and a run nested in it borrows another.
 */
import { messageOf } from '../core/errors.js';
import type { Workspace } from '../core/workspace.js';
import { Arena } from './arena.js';
import { noteSlowPath } from './notice.js';
import { PlainWorkspace } from './plain-workspace.js';
import { SimdWorkspace } from './simd-workspace.js';
import type { Team } from './team.js';

const idle: Arena[] = [];

/** A SIMD workspace, or a plain one where WebAssembly is missing or a content security policy forbids it. */
export function borrowWorkspace(team?: Team): Workspace {
  let arena: Arena;
  try {
    arena = idle.pop() ?? new Arena();
  } catch (error) {
    const reason = typeof WebAssembly === 'undefined' ? 'this engine has no WebAssembly' : messageOf(error);
    noteSlowPath(
      `WebAssembly SIMD is not available (${reason}), so plain JavaScript runs in its place, on one thread and ` +
        'several times slower. It needs shared memory, 10 GB of address space (ulimit -v), and in a page ' +
        "a policy that allows 'wasm-unsafe-eval'.",
    );
    return new PlainWorkspace();
  }
  let borrowed = true;
  return new SimdWorkspace(
    arena,
    () => {
      if (borrowed) idle.push(arena);
      borrowed = false;
    },
    team,
  );
}
