import { setMaxListeners } from 'node:events';
import type { State } from '../core/detector.js';
import { messageOf } from '../core/errors.js';
import { nameClaimer } from '../core/names.js';
import type { Source, SourceContext } from '../core/source.js';

interface Sink {
  accept: SourceContext['emit'];
  on(name: 'state', listener: (state: State) => void): unknown;
}

/** Runs until every source has ended or `signal` is aborted. Fails only if every source does. */
export async function runSources(
  sink: Sink,
  sources: readonly Source[],
  signal: AbortSignal,
): Promise<void> {
  setMaxListeners(0, signal);
  const context: SourceContext = {
    emit: (event) => sink.accept(event),
    signal,
    claimName: nameClaimer(),
    alone: sources.length === 1,
  };
  sink.on('state', (state) => {
    if (state === 'anomaly') for (const source of sources) source.alert?.();
  });
  let working = sources.length;
  await Promise.all(
    sources.map(async (source) => {
      try {
        await source.run(context);
      } catch (error) {
        if (--working === 0) throw error;
        await sink.accept({ type: 'warning', message: `${messageOf(error)}; the rest go on` });
      }
    }),
  );
}
