import { lastTime } from '../core/block.js';
import { hubTime, type SourceContext, type Timing } from '../core/source.js';

/** Seconds over which the quickest arrival is picked. */
const WINDOW = 0.25;
/** Windows of an epoch in which each probe is news, and is handed on at once. */
const URGENT_WINDOWS = 8;

interface Watch {
  readonly epoch: number;
  windows: number;
  due: number;
  best: (Timing & { received: number }) | undefined;
  /** Handed on together, so that they do not cut the recording into short runs, which are slow to read. */
  readonly probes: Timing[];
}

/** Wraps a live source's `emit`, and adds when its blocks arrived, for the clock to work from. */
export function withArrivals(emit: SourceContext['emit'], now = hubTime): SourceContext['emit'] {
  const watches = new Map<string, Watch>();
  return (event) => {
    if (event.type === 'timing') {
      const watch = watches.get(event.stream.name);
      const canWait =
        watch?.epoch === event.epoch &&
        watch.windows > URGENT_WINDOWS &&
        now() < watch.due + WINDOW;
      if (canWait) return void watch.probes.push(event);
    }
    if (event.type !== 'block' || event.block.times.length === 0) return emit(event);
    const { stream, epoch } = event.block;
    const received = now();
    const device = lastTime(event.block);
    let watch = watches.get(stream.name);
    if (watch?.epoch !== epoch) {
      watches.set(
        stream.name,
        (watch = { epoch, windows: 0, due: -Infinity, best: undefined, probes: [] }),
      );
    }
    if (!watch.best || received - device < watch.best.received - watch.best.device) {
      watch.best = { type: 'timing', stream, epoch, sent: undefined, device, received };
    }
    if (received >= watch.due) {
      for (const timing of [...watch.probes.splice(0), watch.best]) void emit(timing);
      watch.best = undefined;
      watch.due = received + WINDOW;
      watch.windows++;
    }
    return emit(event);
  };
}
