/**
 * Notices a signal in the middle of a step. Node tells of one only when its event loop turns, and a launcher kills
 * its ranks about a second after it has asked them to stop, which is less than a step of a large run.
 *
 * No JavaScript can be a handler, so the C library's `sigignore` is: the signal sets itself to be ignored, and
 * `sigaction` shows that at any time. Launchers may send a signal twice, and the second then does no harm.
 */
import { constants } from 'node:os';
import { attempt } from '../files.js';
import type { Library } from './library.js';

/** Launchers pass the last two on without killing anything. */
export const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGUSR1', 'SIGUSR2'] as const;

const IGNORED = 1n;
/** Room for a `struct sigaction`, whose first member is the handler. */
const ACTION_WORDS = 32;
const LOOK_EVERY_MILLISECONDS = 10;

export type Stop = Pick<AbortSignal, 'aborted'>;

/** It takes the signals over from Node for good. Nothing, if the C library lacks the means. */
export function watchSignals(mpi: Library): Stop | undefined {
  const calls = attempt(() => ({
    handler: mpi.addressOf('sigignore'),
    signal: mpi.native('void *signal(int, uintptr_t)'),
    sigaction: mpi.native('int sigaction(int, void *, void *)'),
  }));
  if (!calls) return undefined;
  const numbers = STOP_SIGNALS.map((name) => constants.signals[name]);
  for (const number of numbers) calls.signal(number, calls.handler);
  const action = new BigUint64Array(ACTION_WORDS);
  const hasCome = (number: number): boolean =>
    calls.sigaction(number, null, action) === 0 && action[0] === IGNORED;
  let [aborted, next] = [false, 0];
  return {
    get aborted(): boolean {
      if (aborted || performance.now() < next) return aborted;
      next = performance.now() + LOOK_EVERY_MILLISECONDS;
      aborted = numbers.some(hasCome);
      return aborted;
    },
  };
}
