import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { CardState, SpiRequestField } from '../../../shared/index.js';
import { WeftError } from '../../core/errors.js';
import type { Feed } from '../port.js';
import type { FolderCard } from '../sampler/folder-card.js';
import type { Machine, Step } from '../sampler/paced-board.js';
import { debianTool, requireTool } from '../tools.js';

export const QEMU = debianTool('qemu-system-arm');
const QEMU_ARGS =
  '-machine mps2-an386 -nodefaults -display none -semihosting-config enable=on,target=native';
const BUS_HZ = 60e6;
const CALL_HEADER_SIZE = 8;

/** As in firmware-c/teensy/model/model.h. */
enum Call {
  Step,
  Rows,
  SpiReply,
  LoadEpoch,
  StoreEpoch,
  Calendar,
  Mount,
  Create,
  Append,
  Read,
  Refuse,
}

/** What outlasts a power cut, or lies outside the chip. */
export interface Surroundings {
  readonly feed: Feed;
  readonly card: FolderCard | undefined;
  readonly eeprom: Uint8Array;
}

export interface TeensyStep extends Step {
  /** Interrupts are kept waiting for this long. */
  readonly maskedMicros?: number;
  /** A transfer as the step begins: a request, and room for the block, which is left in its place. */
  readonly spi?: Uint8Array;
}

const words = (...values: number[]): Uint8Array => new Uint8Array(Uint32Array.from(values).buffer);
const cText = (bytes: Buffer): string => bytes.toString('latin1').split('\0')[0];
const NOTHING = new Uint8Array(0);

/** The Teensy port and the model of its chip, in QEMU. It waits for the host after every step. */
export class TeensyMachine implements Machine {
  readonly #qemu: ChildProcessWithoutNullStreams;
  readonly #ended: Promise<void>;
  #unread = Buffer.alloc(0);
  #failure: Error | undefined;
  #paused: Promise<Uint8Array>;
  #pause: { resolve(output: Uint8Array): void; reject(error: Error): void } | undefined;
  #spi: Uint8Array | undefined;

  constructor(
    image: string,
    private readonly around: Surroundings,
  ) {
    // In a group of its own, so that Ctrl-C is weft's to handle. It ends when its input does.
    const args = [...QEMU_ARGS.split(' '), '-kernel', image];
    const qemu = (this.#qemu = spawn(requireTool(QEMU), args, { detached: true }));
    let said = '';
    this.#paused = this.#nextPause();
    qemu.stdin.on('error', () => undefined);
    qemu.stderr.on('data', (text: Buffer) => (said = text.toString().trim()));
    qemu.stdout.on('data', (chunk: Buffer) => this.#onData(chunk));
    qemu.on('error', (error) => (said = error.message));
    this.#ended = new Promise((resolve) =>
      qemu.on('close', (code, signal) => {
        this.#fail(new WeftError('tool', `${QEMU.name} ended with ${signal ?? code}: ${said}`));
        resolve();
      }),
    );
  }

  async run(step: TeensyStep): Promise<Uint8Array> {
    await this.#paused;
    if (this.#failure) throw this.#failure;
    const { micros, linkIsUp, linkIsHeld, maskedMicros = 0, spi, input } = step;
    const request = new Uint8Array(SpiRequestField.Size);
    request.set(spi?.subarray(0, request.length) ?? []);
    this.#spi = spi;
    this.#paused = this.#nextPause();
    const fixed = words(micros, +linkIsUp, +linkIsHeld, maskedMicros, spi?.length ?? 0);
    this.#reply(Buffer.concat([fixed, request, input]));
    return this.#paused;
  }

  powerOff(): Promise<void> {
    this.#qemu.kill('SIGKILL');
    return this.#ended;
  }

  #nextPause(): Promise<Uint8Array> {
    return new Promise((resolve, reject) => (this.#pause = { resolve, reject }));
  }

  #fail(error: Error): void {
    this.#failure ??= error;
    this.#pause?.reject(this.#failure);
  }

  #reply(bytes: Uint8Array): void {
    this.#qemu.stdin.write(Buffer.concat([words(bytes.length), bytes]));
  }

  #onData(chunk: Buffer): void {
    const unread = (this.#unread = Buffer.concat([this.#unread, chunk]));
    if (unread.length < CALL_HEADER_SIZE) return;
    if (unread.length < CALL_HEADER_SIZE + unread.readUInt32LE(4)) return;
    this.#unread = Buffer.alloc(0);
    const call: Call = unread.readUInt32LE(0);
    const request = unread.subarray(CALL_HEADER_SIZE);
    try {
      if (call === Call.Step) this.#pause?.resolve(request);
      else this.#reply(this.#answer(call, request));
    } catch (error) {
      this.#fail(error as Error);
    }
  }

  #answer(call: Call, request: Buffer): Uint8Array {
    const { feed, eeprom } = this.around;
    switch (call) {
      case Call.Rows: {
        const rows = feed.next(request.readUInt32LE(0), BUS_HZ / request.readUInt32LE(4));
        return new Uint8Array(rows.buffer, rows.byteOffset, rows.byteLength);
      }
      case Call.SpiReply:
        this.#spi?.set(request);
        return NOTHING;
      case Call.LoadEpoch:
        return eeprom;
      case Call.StoreEpoch:
        eeprom.set(request);
        return NOTHING;
      case Call.Calendar:
        // The loader sets a Teensy's clock to local time.
        return words(Date.now() / 1000 - new Date().getTimezoneOffset() * 60);
      case Call.Refuse: {
        const number = request.readUInt32LE(0);
        const shown = number > 0xffff ? `0x${number.toString(16)}` : String(number);
        const what = cText(request.subarray(4)).replace('%', shown);
        throw new WeftError('device', `the model of the Teensy refused: ${what}`);
      }
      default:
        return this.#answerCard(call, request);
    }
  }

  #answerCard(call: Call, request: Buffer): Uint8Array {
    const { card } = this.around;
    if (!card) return call === Call.Mount ? Uint8Array.of(CardState.Absent) : NOTHING;
    if (call === Call.Mount) {
      const { state, names } = card.mount();
      return Buffer.concat([
        Uint8Array.of(state),
        ...names.map((name) => Buffer.from(`${name}\0`)),
      ]);
    }
    if (call === Call.Create) return Uint8Array.of(card.create(cText(request)));
    if (call === Call.Read) {
      return card.read(
        cText(request.subarray(8)),
        request.readUInt32LE(0),
        request.readUInt32LE(4),
      );
    }
    const { stall } = card;
    card.stall = 0;
    return words(card.append(request), stall * 1000);
  }
}
