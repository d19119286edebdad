import { MAX_CHANNELS } from '../../../shared/index.js';
import { KIND_UNITS, makeChannel } from '../../core/channel.js';
import { nameClaimer } from '../../core/names.js';

export interface PlotterLine {
  /** Empty where a value has no name. */
  readonly names: readonly string[];
  readonly values: readonly number[];
}

const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
/** What Arduino's `print` gives for a float that it cannot write. */
const NO_NUMBER = /^[+-]?(nan|inf|ovf)$/i;
const NAME = /^[\p{L}_][\p{L}\p{N}_.()[\]/%°-]{0,39}$/u;

function fieldsOf(line: string): string[] {
  return line.split(/[\s,]+/).filter((field) => field !== '');
}

/** Numbers apart by commas, spaces or tabs, each perhaps as `name:value`. Else undefined. */
export function parsePlotterLine(line: string): PlotterLine | undefined {
  const fields = fieldsOf(line.replace(/ ?:\s*/g, ':'));
  if (fields.length === 0 || fields.length > MAX_CHANNELS) return undefined;
  const names: string[] = [];
  const values: number[] = [];
  for (const field of fields) {
    const colon = field.indexOf(':');
    const name = field.slice(0, Math.max(0, colon));
    const text = field.slice(colon + 1);
    if (colon >= 0 && !NAME.test(name)) return undefined;
    if (!NUMBER.test(text) && !NO_NUMBER.test(text)) return undefined;
    names.push(name);
    values.push(Number.isFinite(Number(text)) ? Number(text) : NaN);
  }
  return { names, values };
}

/** The names in a line of names alone. Words apart by spaces are more often a greeting. */
export function parseLegend(line: string): string[] | undefined {
  const names = fieldsOf(line).map((name) => name.replace(/:$/, ''));
  if (!names.every((name) => NAME.test(name))) return undefined;
  const known = names.every((name) => KIND_UNITS.has(makeChannel({ name }).kind));
  return known || /[,\t]/.test(line) ? names : undefined;
}

export function channelNames(line: PlotterLine, legend: readonly string[] | undefined): string[] {
  const claim = nameClaimer();
  const given = legend?.length === line.names.length ? legend : [];
  return line.names.map((name, at) => claim(name || (given.at(at) ?? `value-${at + 1}`)));
}
