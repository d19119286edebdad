import { stat } from 'node:fs/promises';
import { fileError, WeftError } from '../core/errors.js';
import type { ReadOptions, Recording } from './recording.js';
import { openTable } from './table-file.js';
import { holdsFrames, openWeftFile, readChunks } from './weft-file.js';

/** Opens anything that weft can read, recognised by its content. */
export async function openRecording(path: string, options: ReadOptions = {}): Promise<Recording> {
  const { size } = await stat(path).catch((error: unknown) => {
    throw fileError(path, error);
  });
  for await (const head of readChunks(path)) {
    const recording = await (holdsFrames(head) ? openWeftFile(path, size, head) : openTable(path));
    return { ...recording, suit: options.suit ?? recording.suit };
  }
  throw new WeftError('format', `${path}: the file is empty`);
}
