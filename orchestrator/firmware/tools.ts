import { spawn } from 'node:child_process';
import { accessSync, constants, statSync } from 'node:fs';
import { basename, delimiter, join } from 'node:path';
import { messageOf, WeftError } from '../core/errors.js';

/** A program that weft calls but does not ship. */
export interface Tool {
  readonly name: string;
  /** The command that installs it. */
  readonly install: string;
  /** Its path, for one that is not simply on the PATH. */
  find?(): string | undefined;
}

export interface Invocation {
  readonly tool: Tool;
  readonly args: readonly string[];
  readonly cwd?: string;
}

export function debianTool(name: string, packages = name): Tool {
  return { name, install: `sudo apt-get install ${packages}` };
}

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

export function locate(tool: Tool): string | undefined {
  if (tool.find) return tool.find();
  const file = process.platform === 'win32' ? `${tool.name}.exe` : tool.name;
  const folders = (process.env.PATH ?? '').split(delimiter).filter(Boolean);
  return folders.map((folder) => join(folder, file)).find(isProgram);
}

export function requireTool(tool: Tool): string {
  const path = locate(tool);
  if (path !== undefined) return path;
  throw new WeftError('tool', `${tool.name} is not installed; run: ${tool.install}`);
}

/** As one would type it. */
export function commandLine({ tool, args }: Invocation): string {
  const quote = (word: string): string =>
    /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
  return [tool.name, ...args].map(quote).join(' ');
}

/** Runs a tool to its end, and returns all that it printed. `onOutput` sees that as it comes. */
export function runTool(
  { tool, args, cwd }: Invocation,
  onOutput?: (text: string) => void,
): Promise<string> {
  const child = spawn(requireTool(tool), args, { cwd, stdio: ['ignore', 'pipe', 'pipe'] });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding('utf8').on('data', (text: string) => {
      output += text;
      onOutput?.(text);
    });
  }
  return new Promise((resolve, reject) => {
    const fail = (cause: string): void =>
      reject(new WeftError('tool', `${basename(tool.name)} failed: ${cause}`));
    child.on('error', (error) => fail(messageOf(error)));
    child.on('close', (code, signal) => {
      if (code === 0) return resolve(output);
      const lines = output.trim().split('\n');
      const telling = lines.find((line) => /error|undefined reference/i.test(line)) ?? lines.at(-1);
      fail(telling?.trim() || `it ended with ${signal ?? code}`);
    });
  });
}
