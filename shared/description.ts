export type ValueType = 'u8' | 'i8' | 'u16' | 'i16' | 'u32' | 'i32' | 'f32' | 'f64';

export interface ChannelDescription {
  /** `[place.]kind[-index|-axis]`, such as `fsr-2` or `waist.acc-x`. */
  name: string;
  /** Default `u16`. */
  type?: ValueType;
  /** Default: the kind's own unit, such as g for `acc`. */
  unit?: string;
  /** The value is `stored * scale + offset`. Defaults 1 and 0. */
  scale?: number;
  offset?: number;
}

/** The JSON part of a description frame. Readers ignore keys that they do not know. */
export interface NodeDescription {
  /** Default `node-ID`. */
  name?: string;
  board?: string;
  channels: ChannelDescription[];
}
