export type ErrorCode =
  /** The command or function was called wrongly. */
  | 'usage'
  /** A file is missing, unreadable or unwritable. */
  | 'file'
  /** A file or message is not what it should be. */
  | 'format'
  /** Input past a stated limit. */
  | 'limit'
  | 'suit'
  | 'model'
  /** The data is well formed, but cannot answer the question. */
  | 'data'
  | 'device'
  /** A program or optional package is missing, or failed. */
  | 'tool';

/** A fault that the user can mend. Its message is one line that names the cause. */
export class WeftError extends Error {
  override readonly name = 'WeftError';

  constructor(
    readonly code: ErrorCode,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The system's code for an error, such as `ENOENT`. */
export function systemCode(error: unknown): string | undefined {
  const code = (error as { code?: unknown } | null)?.code;
  return typeof code === 'string' ? code : undefined;
}

const FILE_CAUSES: Record<string, string> = {
  ENOENT: 'no such file or folder',
  EACCES: 'permission denied',
  EPERM: 'permission denied',
  EISDIR: 'is a folder, not a file',
  ENOTDIR: 'a part of the path is not a folder',
  EEXIST: 'already exists; choose another name, or pass --force to overwrite it',
  ENOSPC: 'the disk is full',
  EROFS: 'the disk is read-only',
};

export function fileError(path: string, error: unknown): WeftError {
  if (error instanceof WeftError) return error;
  const cause = FILE_CAUSES[systemCode(error) ?? ''] ?? messageOf(error);
  return new WeftError('file', `${path}: ${cause}`, { cause: error });
}
