import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { packagePath } from '../orchestrator/core/package-root.js';
import { findTool } from './debian-tools.js';

export const CLI = packagePath('dist/orchestrator/cli/main.js');
const PYTHON = '/usr/bin/python3';

/** Of a whole process: seconds, and its peak resident memory. */
export interface Cost {
  readonly wall: number;
  readonly cpu: number;
  readonly megabytes: number;
  readonly output: string;
}

// Each process ends by writing its CPU seconds and its peak kilobytes to standard error.
const NODE_REPORT = `data:text/javascript,process.on('exit', () => {
  const use = process.resourceUsage();
  console.error((use.userCPUTime + use.systemCPUTime) / 1e6, use.maxRSS);
})`;
const PYTHON_REPORT = `
import resource, sys
use = resource.getrusage(resource.RUSAGE_SELF)
print(use.ru_utime + use.ru_stime, use.ru_maxrss, file=sys.stderr)`;

function measure([program, ...args]: readonly string[]): Cost {
  const start = performance.now();
  const { status, stdout, stderr } = spawnSync(program, args, {
    encoding: 'utf8',
    maxBuffer: 1 << 28,
  });
  if (status !== 0) throw new Error(`${program} failed: ${stderr}`);
  const [cpu, kilobytes] = (stderr.trim().split('\n').at(-1) ?? '').split(' ').map(Number);
  return {
    wall: (performance.now() - start) / 1000,
    cpu,
    megabytes: kilobytes / 1024,
    output: stdout,
  };
}

/** What to put before a command so that all its threads share one core. */
export const ONE_CORE: readonly string[] = findTool('taskset') ? ['taskset', '-c', '0'] : [];

export function measureWeft(args: readonly string[], prefix: readonly string[] = []): Cost {
  return measure([...prefix, process.execPath, '--import', NODE_REPORT, CLI, ...args]);
}

export function measureBareNode(): Cost {
  return measure([process.execPath, '--import', NODE_REPORT, '--eval', '']);
}

/** Undefined, and said aloud, without pandas. */
export function measurePandas(program: string, ...args: string[]): Cost | undefined {
  if (spawnSync(PYTHON, ['-c', 'import pandas']).status === 0) {
    return measure([PYTHON, '-c', `import sys, pandas\n${program}${PYTHON_REPORT}`, ...args]);
  }
  console.error('SKIPPED: the baseline needs: sudo apt-get install python3-pandas');
  return undefined;
}

/** The quickest of a few runs, which is the one that other work disturbed least. */
export function quickest<T extends { wall: number } | undefined>(run: () => T, runs = 3): T {
  return Array.from({ length: runs }, run).reduce((a, b) => (a && b && b.wall < a.wall ? b : a));
}

export async function inScratchFolder(
  work: (folder: string) => Promise<void> | void,
): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'weft-bench-'));
  try {
    await work(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** The CPU time that a running process has used. Linux only. */
export function cpuSecondsOf(pid: number | undefined): number {
  const [user, system] = readFileSync(`/proc/${pid}/stat`, 'utf8')
    .split(') ')[1]
    .split(' ')
    .slice(11);
  return (Number(user) + Number(system)) / 100;
}

export function peakMegabytesOf(pid: number | undefined): number {
  return Number(/VmHWM:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1]) / 1024;
}
