import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { bind, LOOPBACK } from '../../orchestrator/sources/tcp.js';
import { findTool } from '../debian-tools.js';

export async function freePort(): Promise<number> {
  const server = createServer();
  const { port } = await bind(server, { host: LOOPBACK, port: 0 });
  await once(server.close(), 'close');
  return port;
}

/** A real mosquitto on loopback, which keeps nothing across a restart. */
export class Broker {
  #process: ChildProcess | undefined;

  private constructor(
    readonly port: number,
    private readonly config: string,
  ) {}

  static async create(
    folder: string,
    settings: readonly string[] = ['allow_anonymous true'],
  ): Promise<Broker> {
    const port = await freePort();
    const config = join(folder, 'mosquitto.conf');
    writeFileSync(
      config,
      [`user ${userInfo().username}`, `listener ${port} ${LOOPBACK}`, ...settings, ''].join('\n'),
    );
    return new Broker(port, config);
  }

  get url(): string {
    return `mqtt://${LOOPBACK}:${this.port}`;
  }

  get pid(): number | undefined {
    return this.#process?.pid;
  }

  start(): Promise<void> {
    const child = (this.#process = spawn(findTool('mosquitto') ?? 'mosquitto', [
      '-c',
      this.config,
    ]));
    let log = '';
    return new Promise((resolve, reject) => {
      child.stderr.on(
        'data',
        (text) => /running/.test((log = (log + String(text)).slice(-2000))) && resolve(),
      );
      child.on('error', reject).on('exit', () => reject(new Error(`mosquitto ended: ${log}`)));
    });
  }

  /** It stays connected, and answers nothing. */
  freeze(): void {
    this.#process?.kill('SIGSTOP');
  }

  async kill(): Promise<void> {
    const child = this.#process;
    this.#process = undefined;
    if (child?.kill('SIGKILL')) await once(child, 'exit');
  }
}
