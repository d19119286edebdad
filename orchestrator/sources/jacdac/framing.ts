// How Jacdac frames travel on a byte pipe. jacdac-ts has both ways, but its transports pick their own
// port, print to standard output and keep the process alive.
import { loadJacdac } from './library.js';

export const MAX_FRAME = 254;

export interface Framing {
  encode(frame: Uint8Array): Uint8Array;
  decoder(onFrame: (frame: Uint8Array) => void): (chunk: Uint8Array) => void;
  /** A frame that the other side needs before it passes any on. */
  greeting?(): Uint8Array;
}

/** As `devs devtools` has it on TCP: a byte of length, then the frame. */
export const PROXY: Framing = {
  encode: (frame) => Uint8Array.of(frame.length, ...frame),
  decoder(onFrame) {
    let held = Buffer.alloc(0);
    return (chunk) => {
      held = Buffer.concat([held, chunk]);
      while (held.length > 0 && held.length > held[0]) {
        const frame = Uint8Array.from(held.subarray(1, held[0] + 1));
        held = held.subarray(frame.length + 1);
        onFrame(frame);
      }
    };
  },
};

const QUOTE = 0xfe;
const LITERAL = 0xf8;
const START = 0xfc;
const END = 0xfd;
/** After the checksum: the USB bridge service's command to enable packets. */
const ENABLE_PACKETS = '04454a1af618aaaaaaaa003d8100';

/** As a board has it on USB: frames between quoted marks, and its log between the frames. */
export const USB: Framing = {
  encode: (frame) =>
    Uint8Array.of(
      ...[QUOTE, START],
      ...[...frame].flatMap((byte) => (byte === QUOTE ? [QUOTE, LITERAL] : [byte])),
      ...[QUOTE, END],
    ),
  decoder(onFrame) {
    let frame: number[] | undefined;
    let quoted = false;
    return (chunk) => {
      for (const byte of chunk) {
        if (!quoted) {
          if (byte !== QUOTE) frame?.push(byte);
        } else if (byte === LITERAL) frame?.push(QUOTE);
        else if (byte === START) frame = [];
        else if (byte === END && frame) onFrame(Uint8Array.from(frame));
        if ((quoted && byte === END) || (frame && frame.length > MAX_FRAME)) frame = undefined;
        quoted = byte === QUOTE;
      }
    };
  },
  greeting() {
    const frame = Buffer.from(`0000${ENABLE_PACKETS}`, 'hex');
    frame.writeUInt16LE(loadJacdac().crc(frame.subarray(2)));
    return frame;
  },
};
