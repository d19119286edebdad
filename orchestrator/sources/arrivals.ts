import { lastTime } from '../core/block.js';
import { hubTime, type SourceContext, type Timing } from '../core/source.js';

/** Seconds over which the quickest arrival is picked. */
const WINDOW = 0.25;

interface Watch {
  epoch: number;
  due: number;
  best: (Timing & { received: number }) | undefined;
}

/** Wraps a live source's `emit`, and adds when its blocks arrived, for the clock to work from. */
export function withArrivals(emit: SourceContext['emit'], now = hubTime): SourceContext['emit'] {
  const watches = new Map<string, Watch>();
  return (event) => {
    if (event.type !== 'block' || event.block.times.length === 0) return emit(event);
    const { stream, epoch } = event.block;
    const received = now();
    const device = lastTime(event.block);
    let watch = watches.get(stream.name);
    if (watch?.epoch !== epoch)
      watches.set(stream.name, (watch = { epoch, due: -Infinity, best: undefined }));
    if (!watch.best || received - device < watch.best.received - watch.best.device) {
      watch.best = { type: 'timing', stream, epoch, sent: undefined, device, received };
    }
    if (received >= watch.due) {
      void emit(watch.best);
      watch.best = undefined;
      watch.due = received + WINDOW;
    }
    return emit(event);
  };
}
