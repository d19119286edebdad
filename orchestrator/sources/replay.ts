import { setImmediate } from 'node:timers/promises';
import { Timeline } from '../clock/timeline.js';
import { type Block, sliceBlock, type Stream } from '../core/block.js';
import { hubTime, type Source, type SourceContext, type SourceEvent } from '../core/source.js';
import { pause } from '../core/wait.js';
import type { Recording } from '../files/recording.js';

/** Seconds of samples that are handed on at a time. */
const SLICE = 0.02;

export interface Pace {
  now(): number;
  /** Seconds. */
  wait(duration: number, signal: AbortSignal): Promise<void>;
}

const REAL_TIME: Pace = {
  now: hubTime,
  wait: (duration, signal) => pause(duration * 1000, signal),
};

/** Plays a recording at the speed at which it was made. */
export function replaySource(recording: Recording, pace: Pace = REAL_TIME): Source {
  return {
    name: recording.path,
    suit: recording.suit,
    async run(context) {
      const { signal } = context;
      const timeline = new Timeline();
      const rename = renamer(context);
      let start: number | undefined;
      for await (const original of recording.events) {
        const event = rename(original);
        if (event.type === 'timing') timeline.observe(event);
        if (event.type !== 'block') {
          await context.emit(event);
          continue;
        }
        const { times } = timeline.align(event.block);
        start ??= pace.now();
        for (let from = 0; from < times.length && !signal.aborted;) {
          let to = from + 1;
          while (to < times.length && times[to] - times[from] < SLICE) to++;
          // Against the start, not the slice before: a late timer then never adds up.
          const early = start + times[to - 1] - pace.now();
          await (early > 0 ? pace.wait(early, signal) : setImmediate());
          if (!signal.aborted)
            await context.emit({ type: 'block', block: sliceBlock(event.block, from, to) });
          from = to;
        }
        if (signal.aborted) return;
      }
    },
  };
}

/** Two files of one run may call their streams the same. */
function renamer(context: SourceContext): (event: SourceEvent) => SourceEvent {
  const names = new Map<string, string>();
  const streams = new WeakMap<Stream, Stream>();
  const nameFor = (name: string): string => {
    const claimed = names.get(name) ?? context.claimName(name);
    names.set(name, claimed);
    return claimed;
  };
  const streamFor = (stream: Stream): Stream => {
    const renamed = streams.get(stream) ?? {
      ...stream,
      name: nameFor(stream.name),
      node: nameFor(stream.node),
    };
    streams.set(stream, renamed);
    return renamed;
  };
  const blockFor = (block: Block): Block => ({ ...block, stream: streamFor(block.stream) });
  return (event) => {
    if ('block' in event) return { ...event, block: blockFor(event.block) };
    if ('stream' in event) return { ...event, stream: streamFor(event.stream) };
    return 'node' in event ? { ...event, node: nameFor(event.node) } : event;
  };
}
