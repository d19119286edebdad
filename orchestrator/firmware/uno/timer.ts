import type { CPU } from 'avr8js';
import { type Interrupt, refuse } from './chip.js';

const [TIFR1, TIMSK1, TCCR1B, TCNT1, OCR1A, OCR1B] = [0x36, 0x6f, 0x81, 0x84, 0x88, 0x8a];
const DIVIDERS = [0, 1, 8, 64, 256, 1024];
const WRAP = 0x10000;

/**
 * Timer 1 counting freely. avr8js's own takes a step for every count, which is too slow to keep
 * up on a busy machine; this one wakes only for a match.
 */
export class Timer1 {
  /** Called when the flag of compare B rises, which is the ADC's trigger. */
  onCompareB: () => void = () => undefined;
  #divider = 0;
  #began = 0;
  /** The high byte of a 16-bit access passes through here. */
  #latch = 0;

  constructor(private readonly cpu: CPU) {
    const matches = [
      this.#match(0x1a, 1),
      this.#match(0x16, 2, OCR1A),
      this.#match(0x18, 4, OCR1B),
    ];
    cpu.writeHooks[TCCR1B] = (value) => {
      if (value >= DIVIDERS.length) refuse('timer 1 is modelled only as a free-running counter');
      this.#divider = DIVIDERS[value];
      this.#began = cpu.cycles;
      for (const { schedule } of matches) schedule();
    };
    cpu.writeHooks[TIFR1] = (value) => {
      for (const { interrupt } of matches) cpu.clearInterruptByFlag(interrupt, value);
      return true;
    };
    cpu.writeHooks[TIMSK1] = (value) => {
      for (const { interrupt } of matches) cpu.updateInterruptEnable(interrupt, value);
    };
    cpu.readHooks[TCNT1] = () => {
      const count = this.#counted() % WRAP;
      this.#latch = count >> 8;
      return count & 0xff;
    };
    cpu.readHooks[TCNT1 + 1] = () => this.#latch;
  }

  #counted(): number {
    return this.#divider && Math.floor((this.cpu.cycles - this.#began) / this.#divider);
  }

  /** With no register, it is the overflow. */
  #match(
    address: number,
    mask: number,
    register?: number,
  ): { interrupt: Interrupt; schedule: () => void } {
    const { cpu } = this;
    const interrupt = {
      address,
      flagRegister: TIFR1,
      flagMask: mask,
      enableRegister: TIMSK1,
      enableMask: mask,
    };
    const wait = (): void => {
      if (this.#divider === 0) return;
      // A compare flag is set on the count after the match.
      const target = register === undefined ? 0 : cpu.dataView.getUint16(register, true) + 1;
      const counted = this.#counted();
      const ahead = ((target - (counted % WRAP) - 1 + WRAP) % WRAP) + 1;
      cpu.addClockEvent(fire, this.#began + (counted + ahead) * this.#divider - cpu.cycles);
    };
    const fire = (): void => {
      const rises = (cpu.data[TIFR1] & mask) === 0;
      cpu.setInterruptFlag(interrupt);
      if (rises && register === OCR1B) this.onCompareB();
      wait();
    };
    const schedule = (): void => {
      cpu.clearClockEvent(fire);
      wait();
    };
    if (register !== undefined) {
      cpu.writeHooks[register + 1] = (value) => {
        this.#latch = value;
        return true;
      };
      cpu.writeHooks[register] = (value) => {
        cpu.dataView.setUint16(register, (this.#latch << 8) | value, true);
        schedule();
        return true;
      };
    }
    return { interrupt, schedule };
  }
}
