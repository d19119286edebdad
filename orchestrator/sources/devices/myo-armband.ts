import { WeftError } from '../../core/errors.js';
import { Command, type Dongle, Event } from './bgapi.js';
import { EMG_HANDLES, Handle } from './myo-streams.js';

/** How a Myo's advertisement ends: the id of its control service. */
const SIGNATURE = Buffer.from('064248124a7f2c4847b9de04a9010006d5', 'hex');
const SCAN_MS = 4000;
const GENERAL_DISCOVERY = 1;
const DONGLE_CONNECTIONS = [0, 1, 2];
/** A public address; a packet every 7.5 ms; lost after 640 ms; no latency. */
const CONNECTION_TERMS = [0, 6, 0, 6, 0, 64, 0, 0, 0];
const CONNECTED = 1;
const NOTIFY = [1, 0];

const Order = {
  /** Filtered EMG and motion data; no gesture classifier. */
  Stream: [1, 3, 2, 1, 0],
  NeverSleep: [9, 1, 1],
  SleepWhenIdle: [9, 1, 0],
  VibrateMedium: [3, 1, 2],
} as const;

function expectSuccess(result: number, what: string): void {
  if (result === 0) return;
  const code = result.toString(16).padStart(4, '0');
  throw new WeftError('device', `the dongle could not ${what} (error 0x${code})`);
}

/** Gives the address of an armband in range, which must be `wanted` if that is given. */
export async function findArmband(dongle: Dongle, wanted: Buffer | undefined): Promise<Buffer> {
  // The dongle keeps what an earlier program left running. These fail if there is nothing to end.
  await dongle.request(Command.EndScan);
  for (const connection of DONGLE_CONNECTIONS) await dongle.request(Command.Disconnect, connection);

  const addressIn = (advertisement: Buffer): Buffer => advertisement.subarray(2, 8);
  const seen = dongle.event(
    Event.Advertisement,
    (payload) =>
      payload.subarray(-SIGNATURE.length).equals(SIGNATURE) &&
      (wanted?.equals(addressIn(payload)) ?? true),
    { ms: SCAN_MS, late: 'no Myo is in range; move the armband to wake it' },
  );
  expectSuccess((await dongle.request(Command.Scan, GENERAL_DISCOVERY)).readUInt16LE(0), 'scan');
  const address = addressIn(await seen);
  await dongle.request(Command.EndScan);
  return address;
}

/** A connected armband. It takes one request at a time, so they queue here. */
export class Armband {
  #queue: Promise<unknown> = Promise.resolve();

  private constructor(
    private readonly dongle: Dongle,
    readonly connection: number,
  ) {}

  static async connect(dongle: Dongle, address: Buffer): Promise<Armband> {
    const connected = dongle.event(
      Event.Status,
      (status) => (status[1] & CONNECTED) !== 0 && address.equals(status.subarray(2, 8)),
    );
    const response = await dongle.request(Command.Connect, ...address, ...CONNECTION_TERMS);
    expectSuccess(response.readUInt16LE(0), 'connect');
    return new Armband(dongle, (await connected)[0]);
  }

  async start(): Promise<void> {
    const firmware = await this.#read(Handle.Firmware);
    if (firmware[0] === 0) {
      throw new WeftError('device', 'the Myo has firmware 0.x; update it to 1.0 or later');
    }
    for (const handle of [Handle.Motion, ...EMG_HANDLES]) await this.#write(handle + 1, NOTIFY);
    await this.#write(Handle.Command, Order.Stream);
    await this.#write(Handle.Command, Order.NeverSleep);
  }

  /** The level comes as a value like any other, now and whenever it changes. */
  async watchBattery(): Promise<void> {
    await this.#write(Handle.Battery + 1, NOTIFY);
    await this.#read(Handle.Battery);
  }

  vibrate(): Promise<void> {
    return this.#write(Handle.Command, Order.VibrateMedium);
  }

  /** Left as it is, it would stay awake until its battery is empty. */
  async release(): Promise<void> {
    await this.#write(Handle.Command, Order.SleepWhenIdle);
    await this.dongle.request(Command.Disconnect, this.connection);
  }

  #read(handle: number): Promise<Buffer> {
    return this.#inTurn(async () => {
      const value = this.dongle.event(Event.Value, (event) => event.readUInt16LE(1) === handle);
      const response = await this.dongle.request(Command.Read, this.connection, handle, 0);
      expectSuccess(response.readUInt16LE(1), 'read from the armband');
      return (await value).subarray(5);
    });
  }

  #write(handle: number, data: readonly number[]): Promise<void> {
    return this.#inTurn(async () => {
      const { dongle, connection } = this;
      const completed = dongle.event(Event.Completed, (event) => event[0] === connection);
      const response = await dongle.request(
        Command.Write,
        connection,
        handle,
        0,
        data.length,
        ...data,
      );
      expectSuccess(response.readUInt16LE(1), 'write to the armband');
      expectSuccess((await completed).readUInt16LE(1), 'write to the armband');
    });
  }

  #inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = this.#queue.then(work);
    this.#queue = result.catch(() => undefined);
    return result;
  }
}
