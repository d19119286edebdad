import type { Source } from '../core/source.js';
import { openRecording } from '../files/open.js';
import type { ReadOptions } from '../files/recording.js';
import type { Suit } from '../suit/schema.js';
import { DEVICES } from './devices/index.js';
import { replaySource } from './replay.js';

export const SOURCES_HELP = 'A source is a file to replay.';

export async function openSources(
  specs: readonly string[],
  options: ReadOptions,
): Promise<{ sources: Source[]; suit: Suit | undefined }> {
  const sources = await Promise.all(
    specs.map(async (spec) => {
      const [, scheme = '', address = ''] = /^([a-z]+):(.*)$/s.exec(spec) ?? [];
      return (
        DEVICES.get(scheme)?.(address, undefined) ??
        replaySource(await openRecording(spec, options))
      );
    }),
  );
  return { sources, suit: options.suit ?? sources.find((source) => source.suit)?.suit };
}
