import { spawn, type SpawnOptions } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished, vi } from 'vitest';
import { packagePath } from '../../orchestrator/core/package-root.js';

export const CLI = packagePath('dist/orchestrator/cli/main.js');

/** A folder that goes when the test ends. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), 'weft-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Waits until `condition` gives something true. */
export function until<T>(condition: () => T | Promise<T>) {
  return vi.waitUntil(condition, { timeout: 90_000, interval: 20 });
}

/** Starts a program that is killed when the test ends. */
export function start(program: string, args: string[], options: SpawnOptions = {}) {
  const child = spawn(program, args, { ...options, stdio: 'pipe' });
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
  let over = false;
  const exited = new Promise<{ code: number | null; stdout: string; stderr: string }>((resolve) =>
    child.on('close', (code) => {
      over = true;
      resolve({ code, ...output });
    }),
  );
  onTestFinished(() => void child.kill('SIGKILL'));
  return {
    child,
    output,
    exited,
    /** Waits for a match on either output. */
    says: (pattern: RegExp) =>
      until(() => {
        const match = pattern.exec(output.stdout + output.stderr);
        if (!match && over)
          throw new Error(`ended without ${pattern}:\n${output.stdout}${output.stderr}`);
        return match;
      }),
    stop(signal: NodeJS.Signals = 'SIGINT') {
      child.kill(signal);
      return exited;
    },
  };
}

export function startWeft(args: string[], options?: SpawnOptions) {
  return start(process.execPath, [CLI, ...args], options);
}

/** Runs the built CLI to its end. */
export function weft(...args: string[]) {
  return startWeft(args).exited;
}

/** Runs it with `--json`, and gives one document per input. */
export async function weftJson(...args: string[]) {
  const { code, stdout, stderr } = await weft(...args, '--json');
  if (code !== 0) throw new Error(`weft ${args.join(' ')} exited with ${code}: ${stderr}`);
  return stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
}
