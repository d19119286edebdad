import type { CPU } from 'avr8js';
import { CLOCK_HZ, type Interrupt, refuse } from './chip.js';

const [UCSR0A, UCSR0B, UBRR0, UDR0] = [0xc0, 0xc1, 0xc4, 0xc6];
const [DOUBLE_SPEED, SENDS, RECEIVES] = [0x02, 0x08, 0x10];
const BITS_PER_BYTE = 10;
const RECEIVE_BUFFER = 2;

/** Both last for as long as their cause does. */
const level = (address: number, mask: number): Interrupt => ({
  address,
  flagRegister: UCSR0A,
  flagMask: mask,
  enableRegister: UCSR0B,
  enableMask: mask,
  constant: true,
});
const RECEIVED = level(0x24, 0x80);
const EMPTY = level(0x26, 0x20);

/** The UART with its buffers, which avr8js lacks; bytes that are not fetched in time are lost. */
export class Uart {
  /** Bytes that have left the pin. */
  readonly sent: number[] = [];
  overruns = 0;
  readonly #byteCycles: number;
  readonly #arriving: number[] = [];
  readonly #received: number[] = [];
  /** The byte being shifted out, and the one behind it. */
  readonly #sending: number[] = [];
  #held = false;
  #shifting = false;

  constructor(
    private readonly cpu: CPU,
    private readonly baud: number,
  ) {
    this.#byteCycles = (BITS_PER_BYTE * CLOCK_HZ) / baud;
    cpu.setInterruptFlag(EMPTY);
    cpu.writeHooks[UCSR0A] = (value, before) => {
      cpu.data[UCSR0A] = (before & ~DOUBLE_SPEED) | (value & DOUBLE_SPEED);
      return true;
    };
    cpu.writeHooks[UCSR0B] = (value) => {
      cpu.updateInterruptEnable(RECEIVED, value);
      cpu.updateInterruptEnable(EMPTY, value);
    };
    cpu.writeHooks[UDR0] = (value) => this.#send(value);
    cpu.readHooks[UDR0] = () => {
      if (this.#received.length <= 1) cpu.clearInterrupt(RECEIVED);
      return this.#received.shift() ?? 0;
    };
  }

  receive(bytes: Uint8Array): void {
    if (this.#arriving.length === 0 && bytes.length > 0) {
      this.cpu.addClockEvent(this.#arrive, this.#byteCycles);
    }
    this.#arriving.push(...bytes);
  }

  /** No real UART can be held; this is how a test makes the firmware overflow. */
  hold(held: boolean): void {
    this.#held = held;
    this.#shift();
  }

  #send(byte: number): boolean {
    const { data, dataView } = this.cpu;
    const divider = (data[UCSR0A] & DOUBLE_SPEED ? 8 : 16) * (dataView.getUint16(UBRR0, true) + 1);
    if (!(data[UCSR0B] & SENDS) || CLOCK_HZ / divider !== this.baud) {
      refuse(`the UART does not send at exactly ${this.baud} baud`);
    }
    if (this.#sending.length === 2) refuse('the UART was written while it was full');
    if (this.#sending.push(byte) === 2) this.cpu.clearInterrupt(EMPTY);
    this.#shift();
    return true;
  }

  #shift(): void {
    if (this.#shifting || this.#held || this.#sending.length === 0) return;
    this.#shifting = true;
    this.cpu.addClockEvent(this.#shifted, this.#byteCycles);
  }

  readonly #shifted = (): void => {
    this.#shifting = false;
    this.sent.push(this.#sending.shift() ?? 0);
    this.cpu.setInterruptFlag(EMPTY);
    this.#shift();
  };

  readonly #arrive = (): void => {
    const byte = this.#arriving.shift() ?? 0;
    if (this.#arriving.length > 0) this.cpu.addClockEvent(this.#arrive, this.#byteCycles);
    if (!(this.cpu.data[UCSR0B] & RECEIVES)) return;
    if (this.#received.length === RECEIVE_BUFFER) this.overruns++;
    else this.#received.push(byte);
    this.cpu.setInterruptFlag(RECEIVED);
  };
}
