const SIGNALS = ['SIGINT', 'SIGTERM'];

/** The first signal ends the work in good order. A second one finds no listener, and ends the process. */
export function interruption(): AbortSignal {
  const interrupt = new AbortController();
  const abort = (): void => {
    for (const signal of SIGNALS) process.off(signal, abort);
    interrupt.abort();
  };
  for (const signal of SIGNALS) process.on(signal, abort);
  return interrupt.signal;
}
