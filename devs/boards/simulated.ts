import * as ds from '@devicescript/core';
import {
  Message,
  MessageField,
  type NodeConfig,
  SIMULATED_BOARD_PORT,
  SpiDevice,
} from '../../shared/node-board.js';
import type { Board, Link, Listener, SpiPort } from '../board.js';

/** What @devicescript/net is built on. That costs several fibers a message, and here are thousands. */
type SocketRuntime = typeof ds & {
  _socketOpen(host: string, port: number): number;
  _socketWrite(bytes: Buffer): number;
  _socketOnEvent(event: string, bytes: Buffer): void;
};

const RETRY_MS = 1000;

/** A fiber that waits for an answer, and what has come of it. */
interface Call {
  fiber: ds.Fiber;
  bytes: Buffer;
  filled: number;
}

/** The VM has no pins, so SPI, the ADC, the LED and the uplink all travel on its one socket. */
export class SimulatedBoard implements Board, SpiPort, Link {
  config: NodeConfig;
  spi: SpiPort;
  link: Link;
  connection = 0;
  listener: Listener;
  private connections = 0;
  private open = false;
  private device = SpiDevice.None;
  private held: Buffer;
  private readonly header = Buffer.alloc(MessageField.Size);
  /** By message type. */
  private readonly calls: Call[] = [];

  async connect(): Promise<void> {
    this.spi = this;
    this.link = this;
    (ds as SocketRuntime)._socketOnEvent = this.onEvent;
    while (!this.open) {
      (ds as SocketRuntime)._socketOpen('127.0.0.1', SIMULATED_BOARD_PORT);
      for (let waited = 0; waited < RETRY_MS && !this.open; waited += 10) await ds.sleep(10);
      if (!this.open) console.log('waiting for scripts/simulated-sensor.ts');
    }
    this.post(Message.Config, 0);
    this.config = JSON.parse((await this.answer(Message.Config)).toString());
  }

  select(device: SpiDevice): void {
    this.device = device;
  }

  async transfer(bytes: Buffer, meant: number): Promise<void> {
    this.post(Message.Spi, this.device, meant < bytes.length ? bytes.slice(0, meant) : bytes);
    await this.answer(Message.Spi, bytes);
  }

  async deselect(): Promise<void> {
    if (this.device === SpiDevice.Card) this.post(Message.Deselect, 0);
  }

  async send(bytes: Buffer): Promise<boolean> {
    this.post(Message.Send, 0, bytes);
    return (await this.answer(Message.Send))[0] === 1;
  }

  async readAnalog(): Promise<Buffer> {
    this.post(Message.Analog, 0);
    return await this.answer(Message.Analog);
  }

  async setLed(on: boolean): Promise<void> {
    this.post(Message.Led, on ? 1 : 0);
  }

  private post(type: Message, argument: number, bytes?: Buffer): void {
    const header = this.header;
    header[MessageField.Type] = type;
    header[MessageField.Argument] = argument;
    header.setAt(MessageField.Length, 'u16', bytes ? bytes.length : 0);
    (ds as SocketRuntime)._socketWrite(header);
    if (bytes) (ds as SocketRuntime)._socketWrite(bytes);
  }

  private async answer(type: Message, into?: Buffer): Promise<Buffer> {
    this.calls[type] = { fiber: ds.Fiber.self(), bytes: into, filled: 0 };
    return await ds.suspend<Buffer>();
  }

  private onEvent(event: string, chunk: Buffer): void {
    if (event === 'open') this.open = true;
    else if (event !== 'data' && this.open) ds.restart();
    if (event !== 'data') return;
    if (this.held) chunk = this.held.concat(chunk);
    let at = 0;
    while (chunk.length - at >= MessageField.Size) {
      const end = at + MessageField.Size + chunk.getAt(at + MessageField.Length, 'u16');
      if (end > chunk.length) break;
      this.receive(chunk, at, end);
      at = end;
    }
    this.held = at < chunk.length ? chunk.slice(at) : undefined;
  }

  private receive(chunk: Buffer, at: number, end: number): void {
    const type = chunk[at + MessageField.Type];
    const start = at + MessageField.Size;
    if (type === Message.Link) {
      this.connections++;
      this.connection = chunk[start] === 1 ? this.connections : 0;
    } else if (type === Message.Received) {
      this.listener?.onBytes(chunk.slice(start, end));
    } else {
      const call = this.calls[type];
      if (!call.bytes) call.bytes = chunk.slice(start, end);
      else if (type === Message.Spi) call.bytes.blitAt(call.filled, chunk, start, end - start);
      else call.bytes = call.bytes.concat(chunk.slice(start, end));
      call.filled += end - start;
      if (chunk[at + MessageField.Argument] === 1) return;
      this.calls[type] = undefined;
      call.fiber.resume(call.bytes);
    }
  }
}
