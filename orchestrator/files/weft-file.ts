import { open } from 'node:fs/promises';
import { FORMAT_VERSION, Kind } from '../../shared/index.js';
import { fileError, WeftError } from '../core/errors.js';
import type { SourceEvent } from '../core/source.js';
import { Assembler } from '../wire/assembler.js';
import { readJson } from '../wire/description.js';
import { FrameDecoder } from '../wire/frame-decoder.js';
import type { Recording } from './recording.js';

const CHUNK_BYTES = 256 * 1024;

/** Whether the first bytes of a file hold a whole frame. */
export function holdsFrames(head: Uint8Array): boolean {
  const decoder = new FrameDecoder(() => undefined);
  decoder.push(head);
  decoder.end();
  return decoder.frames + decoder.newerFrames > 0;
}

/** Opens a hub's recording or a card log, given its size and first bytes. */
export async function openWeftFile(
  path: string,
  size: number,
  head: Uint8Array,
): Promise<Recording> {
  const { startedAt, suitText } = readOpening(path, head);
  let position = 0;

  async function* events(): AsyncGenerator<SourceEvent> {
    const batch: SourceEvent[] = [];
    const assembler = new Assembler({ where: path, emit: (event) => batch.push(event) });
    for await (const chunk of readChunks(path)) {
      position += chunk.length;
      assembler.push(chunk);
      yield* batch.splice(0);
    }
    assembler.end();
    yield* batch;
  }

  return {
    path,
    startedAt,
    suit: suitText ? (await import('../suit/load.js')).parseSuitText(suitText, path) : undefined,
    events: events(),
    progress: () => Math.min(1, position / size),
  };
}

/** Each chunk is valid until the next. */
export async function* readChunks(path: string): AsyncGenerator<Uint8Array> {
  const fail = (error: unknown): never => {
    throw fileError(path, error);
  };
  const file = await open(path).catch(fail);
  try {
    const buffer = new Uint8Array(CHUNK_BYTES);
    for (;;) {
      const { bytesRead } = await file.read(buffer, 0, CHUNK_BYTES, null).catch(fail);
      if (bytesRead === 0) return;
      yield buffer.subarray(0, bytesRead);
    }
  } finally {
    await file.close();
  }
}

function readOpening(path: string, head: Uint8Array): { startedAt?: Date; suitText?: string } {
  let startedAt: Date | undefined;
  let pieceCount: unknown;
  const pieces = new Map<unknown, string>();
  const decoder = new FrameDecoder((frame) => {
    const note = frame.kind === Kind.Note ? readJson(frame, 0) : undefined;
    if (note?.type === 'recording' && typeof note.startedAt === 'string') {
      startedAt ??= new Date(note.startedAt);
    } else if (note?.type === 'suit' && typeof note.text === 'string') {
      pieces.set(note.piece, note.text);
      pieceCount = note.pieces;
    }
  });
  decoder.push(head);
  decoder.end();
  if (decoder.frames === 0 && decoder.newerVersion !== undefined) {
    throw new WeftError(
      'format',
      `${path}: format version ${decoder.newerVersion} needs a newer weft; this one reads ${FORMAT_VERSION}`,
    );
  }
  const inOrder = Array.from({ length: pieces.size }, (_, piece) => pieces.get(piece));
  return { startedAt, suitText: pieces.size === pieceCount ? inOrder.join('') : undefined };
}
