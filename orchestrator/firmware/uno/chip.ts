import type { CPU } from 'avr8js';
import { WeftError } from '../../core/errors.js';

export const CLOCK_HZ = 16e6;
export const FLASH_BYTES = 32768;
export const RAM_START = 0x100;
export const RAM_BYTES = 2048;
export const EEPROM_BYTES = 1024;

export type Interrupt = Parameters<CPU['setInterruptFlag']>[0];

export function refuse(what: string): never {
  throw new WeftError('device', `the model of the Uno refused: ${what}`);
}
