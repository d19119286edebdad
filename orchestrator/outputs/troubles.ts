import { counted } from '../core/names.js';
import type { Hub } from '../hub/hub.js';

/** After the first word of a loss, further ones are added up for this long. */
const QUIET_MS = 5000;

/**
 * Tells the user of losses, damage and the hub's notices, without flooding the log.
 * Call the result at the end, to hear of what is still being added up.
 */
export function watchTroubles(hub: Hub, tell: (message: string) => void): () => void {
  const lost = new Map<string, number>();
  const fetched = new Map<string, number>();
  const damaged = new Map<string, { bytes: number; frames: number }>();
  let quiet: NodeJS.Timeout | undefined;

  const report = (): void => {
    clearTimeout(quiet);
    quiet =
      lost.size + fetched.size + damaged.size > 0
        ? setTimeout(report, QUIET_MS).unref()
        : undefined;
    for (const [stream, count] of lost) tell(`${stream}: ${counted(count, 'sample')} lost`);
    for (const [stream, count] of fetched)
      tell(`${stream}: ${counted(count, 'lost sample')} fetched from its card`);
    for (const [where, { bytes, frames }] of damaged) {
      const parts = [
        bytes > 0 && counted(bytes, 'damaged byte'),
        frames > 0 && counted(frames, 'unusable frame'),
      ];
      tell(`${where}: skipped ${parts.filter(Boolean).join(' and ')}`);
    }
    lost.clear();
    fetched.clear();
    damaged.clear();
  };

  hub.on('notice', tell);
  hub.on('raw', (event) => {
    if (event.type === 'gap') {
      lost.set(event.stream.name, (lost.get(event.stream.name) ?? 0) + event.count);
    } else if (event.type === 'backfill') {
      const { stream, times } = event.block;
      fetched.set(stream.name, (fetched.get(stream.name) ?? 0) + times.length);
    } else if (event.type === 'damage') {
      const { bytes = 0, frames = 0 } = damaged.get(event.where) ?? {};
      damaged.set(event.where, { bytes: bytes + event.bytes, frames: frames + event.frames });
    } else {
      return;
    }
    if (!quiet) report();
  });
  return () => {
    report();
    clearTimeout(quiet);
  };
}
