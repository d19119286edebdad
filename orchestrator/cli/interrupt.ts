const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
/** The longest delay that a timer can hold. */
const MAX_TIMER_MS = 2 ** 31 - 1;

/**
 * Runs `work` with a controller that Ctrl-C, SIGTERM or the passing of `seconds` aborts.
 * The work then finishes in its own way; only a third signal cuts that short.
 */
export async function interruptible<T>(
  seconds: number | undefined,
  work: (stop: AbortController) => Promise<T>,
): Promise<T> {
  const stop = new AbortController();
  let signals = 0;
  const onSignal = (): void => {
    // npm passes Ctrl-C on as well, so one key press can come twice.
    if (++signals >= 3) process.exit(130);
    stop.abort();
  };
  for (const signal of SIGNALS) process.on(signal, onSignal);
  const delay = Math.min((seconds ?? Infinity) * 1000, MAX_TIMER_MS);
  const timer = seconds === undefined ? undefined : setTimeout(() => stop.abort(), delay);
  try {
    return await work(stop);
  } finally {
    clearTimeout(timer);
    for (const signal of SIGNALS) process.off(signal, onSignal);
  }
}
