import { WeftError } from '../../core/errors.js';

/** The messages of a BLED112 dongle that are used here: class in the high byte, id in the low. */
export const Command = {
  Disconnect: 0x0300,
  Read: 0x0404,
  Write: 0x0405,
  Scan: 0x0602,
  Connect: 0x0603,
  EndScan: 0x0604,
} as const;

export const Event = {
  Status: 0x0300,
  Disconnected: 0x0304,
  Completed: 0x0401,
  Value: 0x0405,
  Advertisement: 0x0600,
} as const;

export interface Message {
  readonly isEvent: boolean;
  readonly code: number;
  readonly payload: Buffer;
}

const HEADER = 4;
const EVENT_FLAG = 0x80;
const MAX_CLASS = 9;
const MAX_ID = 0x20;
/** The dongle's own limit. */
const MAX_PAYLOAD = 60;
const ANSWER_MS = 3000;

/** Each known event's payload size or, where data follows, the position of that data's length. */
const EVENT_SHAPES = new Map<number, { size: number } | { lengthAt: number }>([
  [Event.Status, { size: 16 }],
  [Event.Disconnected, { size: 3 }],
  [Event.Completed, { size: 5 }],
  [Event.Value, { lengthAt: 4 }],
  [Event.Advertisement, { lengthAt: 10 }],
]);
const RESPONSE_SIZES = new Map<number, number>([
  [Command.Disconnect, 3],
  [Command.Read, 3],
  [Command.Write, 3],
  [Command.Scan, 2],
  [Command.Connect, 3],
  [Command.EndScan, 2],
]);

/**
 * Cuts the dongle's bytes into messages. They have no start mark and no checksum, so after noise
 * the next one is found by a header and lengths that agree.
 */
export class MessageReader {
  /** Bytes passed over, for the caller to report and clear. */
  skipped = 0;
  #rest = Buffer.alloc(0);

  push(chunk: Uint8Array): Message[] {
    const bytes = Buffer.concat([this.#rest, chunk]);
    const messages: Message[] = [];
    let at = 0;
    while (at + HEADER <= bytes.length) {
      const isEvent = bytes[at] === EVENT_FLAG;
      const code = bytes.readUInt16BE(at + 2);
      const end = at + HEADER + bytes[at + 1];
      if (isHeader(bytes[at], bytes[at + 1], code)) {
        if (end > bytes.length) break;
        const payload = bytes.subarray(at + HEADER, end);
        if (!isEvent || isWhole(code, payload)) {
          messages.push({ isEvent, code, payload });
          at = end;
          continue;
        }
      }
      this.skipped++;
      at++;
    }
    this.#rest = bytes.subarray(at);
    return messages;
  }
}

function isHeader(type: number, length: number, code: number): boolean {
  if (type === 0) return RESPONSE_SIZES.get(code) === length;
  const possible = code >> 8 <= MAX_CLASS && (code & 0xff) <= MAX_ID;
  return type === EVENT_FLAG && length <= MAX_PAYLOAD && possible;
}

function isWhole(code: number, payload: Buffer): boolean {
  const shape = EVENT_SHAPES.get(code);
  if (!shape) return true;
  const size = 'size' in shape ? shape.size : shape.lengthAt + 1 + payload[shape.lengthAt];
  return payload.length === size;
}

interface Wait {
  matches(message: Message): boolean;
  settle(outcome: Buffer | Error): void;
}

/** Commands to a dongle, and waits for what it answers. */
export class Dongle {
  readonly #waits = new Set<Wait>();
  #closed: Error | undefined;

  constructor(private readonly write: (bytes: Buffer) => void) {}

  /** Fails every wait, now and from now on. */
  close(): void {
    this.#closed = new WeftError('device', 'the link closed');
    for (const wait of this.#waits) wait.settle(this.#closed);
  }

  receive(message: Message): void {
    for (const wait of this.#waits) if (wait.matches(message)) wait.settle(message.payload);
  }

  /** Gives the payload of the response. */
  request(code: number, ...payload: number[]): Promise<Buffer> {
    const response = this.#wait(
      (message) => !message.isEvent && message.code === code,
      'no answer from a BLED112 dongle',
      ANSWER_MS,
    );
    if (!this.#closed)
      this.write(Buffer.from([0, payload.length, code >> 8, code & 0xff, ...payload]));
    return response;
  }

  /** Call it before the command that causes the event: both answers may come in one read. */
  event(
    code: number,
    wanted: (payload: Buffer) => boolean,
    { ms = ANSWER_MS, late = 'the armband does not answer' } = {},
  ): Promise<Buffer> {
    return this.#wait(
      (message) => message.isEvent && message.code === code && wanted(message.payload),
      late,
      ms,
    );
  }

  #wait(matches: Wait['matches'], late: string, ms: number): Promise<Buffer> {
    const answer = new Promise<Buffer>((resolve, reject) => {
      const wait: Wait = {
        matches,
        settle: (outcome) => {
          clearTimeout(timer);
          this.#waits.delete(wait);
          if (outcome instanceof Error) reject(outcome);
          else resolve(outcome);
        },
      };
      const timer = setTimeout(() => wait.settle(new WeftError('device', late)), ms);
      this.#waits.add(wait);
      if (this.#closed) wait.settle(this.#closed);
    });
    // An event is not awaited when the command before it fails.
    answer.catch(() => undefined);
    return answer;
  }
}
