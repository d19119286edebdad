import type { Stream } from './block.js';
import type { SourceEvent } from './source.js';

/** Gives one file's streams and nodes names of their own, since another file's may be the same. */
export function renamer(
  claimName: (wanted: string) => string,
): (event: SourceEvent) => SourceEvent {
  const names = new Map<string, string>();
  const streams = new WeakMap<Stream, Stream>();
  const nameFor = (name: string): string => {
    const claimed = names.get(name) ?? claimName(name);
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
  return (event) => {
    if ('block' in event)
      return { ...event, block: { ...event.block, stream: streamFor(event.block.stream) } };
    if ('stream' in event) return { ...event, stream: streamFor(event.stream) };
    return 'node' in event ? { ...event, node: nameFor(event.node) } : event;
  };
}
