import { STOP_SIGNALS } from '../node/mpi/signals.js';

const SIGNALS = ['SIGINT', 'SIGTERM'];

/** The first signal ends the work in good order. A second one finds no listener, and ends the process. */
export function interruption(isRank = false): AbortSignal {
  const signals = isRank ? STOP_SIGNALS : SIGNALS;
  const interrupt = new AbortController();
  const abort = (): void => {
    for (const signal of signals) process.off(signal, abort);
    interrupt.abort();
  };
  for (const signal of signals) process.on(signal, abort);
  return interrupt.signal;
}
