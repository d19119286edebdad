import type { CPU } from 'avr8js';
import { CLOCK_HZ, refuse } from './chip.js';

const [ADC, ADCSRA, ADCSRB, ADMUX] = [0x78, 0x7a, 0x7b, 0x7c];
const [ENABLE, START, AUTO_TRIGGER] = [0x80, 0x40, 0x20];
const ON_COMPARE_B = 5;
const REFERENCE_5V = 0x40;
const MAX_ADC_HZ = 200_000;
/** The trigger's synchroniser. */
const TRIGGER_CYCLES = 3;

/** The ADC with its hardware trigger, which avr8js lacks. */
export class Adc {
  #began = -Infinity;
  #converting = false;
  #warm = false;
  #value = 0;

  /** `read` gives a pin's reading for a triggered conversion, or nothing once the feed is over. */
  constructor(
    private readonly cpu: CPU,
    private readonly read: (pin: number) => number | undefined,
    onArmed: () => void,
  ) {
    cpu.writeHooks[ADCSRA] = (value, before) => {
      cpu.data[ADCSRA] = value | (this.#converting ? START : 0);
      if (value & AUTO_TRIGGER && !(before & AUTO_TRIGGER)) onArmed();
      if (value & START && !this.#converting) this.#convert(13, 0);
      return true;
    };
    cpu.writeHooks[ADMUX] = () => {
      if (cpu.cycles - this.#began < this.#divider) {
        refuse('the ADC was given another input before it had latched the last');
      }
    };
  }

  get #divider(): number {
    return Math.max(2, 1 << (this.cpu.data[ADCSRA] & 7));
  }

  /** False if the ADC would have converted, but the feed is over. */
  trigger(): boolean {
    const { data } = this.cpu;
    if (!(data[ADCSRA] & AUTO_TRIGGER) || data[ADCSRB] !== ON_COMPARE_B) return true;
    if (this.#converting) refuse('a conversion is longer than its slot');
    if ((data[ADMUX] & 0xf8) !== REFERENCE_5V)
      refuse('the ADC is not set to read a pin against 5 V');
    const value = this.read(data[ADMUX] & 7);
    if (value !== undefined) this.#convert(13.5, value);
    return value !== undefined;
  }

  #convert(clocks: number, value: number): void {
    const { cpu } = this;
    if (!(cpu.data[ADCSRA] & ENABLE)) refuse('the ADC is off');
    if (CLOCK_HZ / this.#divider > MAX_ADC_HZ) refuse('the ADC clock is too fast for 10 bits');
    cpu.addClockEvent(this.#finish, (this.#warm ? clocks : 25) * this.#divider + TRIGGER_CYCLES);
    cpu.data[ADCSRA] |= START;
    this.#began = cpu.cycles;
    this.#converting = this.#warm = true;
    this.#value = value;
  }

  readonly #finish = (): void => {
    this.#converting = false;
    this.cpu.data[ADCSRA] &= ~START;
    this.cpu.dataView.setUint16(ADC, this.#value, true);
  };
}
