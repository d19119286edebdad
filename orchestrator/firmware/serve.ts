import { spawn } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Readable, Writable } from 'node:stream';
import { WeftError } from '../core/errors.js';
import { untilAborted } from '../core/wait.js';
import type { Link } from '../sources/link.js';
import { formatAddress, listen, LOOPBACK } from '../sources/tcp.js';
import type { SimulatedBoard } from './port.js';
import { debianTool, requireTool } from './tools.js';

export const SOCAT = debianTool('socat');

export interface Serving {
  readonly board: SimulatedBoard;
  readonly signal: AbortSignal;
  /** Called once, with what a hub takes as its source. */
  onReady(source: string): void;
}

async function plugIn(board: SimulatedBoard, fromHub: Readable, toHub: Writable): Promise<Link> {
  const link = await board.connect();
  fromHub.pipe(link.stream, { end: false });
  link.stream.pipe(toHub);
  return link;
}

/** A board has one uplink, so a second hub takes it from the first. */
export async function serveOnTcp(serving: Serving, port: number): Promise<void> {
  const { board, signal } = serving;
  const listener = await listen({ host: LOOPBACK, port }, async (hub) => {
    const link = await plugIn(board, hub.stream, hub.stream);
    const closed = [hub, link].map(({ stream }) => new Promise((done) => stream.on('close', done)));
    await Promise.race([...closed, untilAborted(signal)]);
    await Promise.all([hub.close(), link.close()]);
  });
  serving.onReady(`tcp://${formatAddress(listener.address)}`);
  await untilAborted(signal);
  await listener.close();
}

/** Like a USB port, the terminal is made anew each time that it is closed. */
export async function serveOnTerminal(serving: Serving, name: string): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'weft-'));
  let announced = false;
  const announce = (): void => {
    if (!announced) serving.onReady(join(folder, name));
    announced = true;
  };
  try {
    while (!serving.signal.aborted) await serveOneOpening(serving, folder, name, announce);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

async function serveOneOpening(
  { board, signal }: Serving,
  folder: string,
  name: string,
  onMade: () => void,
): Promise<void> {
  const terminal = `PTY,link=${name},rawer,wait-slave,pty-interval=0.02`;
  const socat = spawn(requireTool(SOCAT), ['-d', '-d', '-t0', terminal, 'STDIO'], {
    cwd: folder,
    detached: true,
  });
  const kill = (): void => void socat.kill();
  let said = '';
  let plugged: Promise<Link> | undefined;
  signal.addEventListener('abort', kill);
  socat.on('error', (error) => (said = error.message));
  socat.stdin.on('error', () => undefined);
  socat.stderr.on('data', (text: Buffer) => {
    said += text.toString();
    if (said.includes('PTY is')) onMade();
    if (said.includes('starting data')) plugged ??= plugIn(board, socat.stdout, socat.stdin);
  });
  await new Promise((resolve) => socat.on('close', resolve));
  signal.removeEventListener('abort', kill);
  await (await plugged)?.close();
  if (!plugged && !signal.aborted) {
    throw new WeftError('tool', `socat made no terminal: ${said.trim().split('\n').at(-1)}`);
  }
}
