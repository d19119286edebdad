import { readFile, stat } from 'node:fs/promises';
import { fileError, WeftError } from '../core/errors.js';

/** Reads a small text file whole. */
export async function readText(path: string, maxBytes: number): Promise<string> {
  try {
    if ((await stat(path)).size > maxBytes) {
      throw new WeftError('limit', `${path}: larger than the limit of ${maxBytes} bytes`);
    }
    return new TextDecoder().decode(await readFile(path));
  } catch (error) {
    throw fileError(path, error);
  }
}
