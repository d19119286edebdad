import { BoardModel, type BoardModelOptions } from './silicon/board.js';
import { type Surroundings, Vm } from './vm.js';

/** The least time that passes between two idle steps, in microseconds. */
const MIN_SLEEP = 250;

export interface RigOptions extends BoardModelOptions {
  /** Default: the node's. */
  readonly bytecode?: Uint8Array;
}

/** The real bytecode in the real VM on a simulated board, on a clock that moves only when told to. */
export class Rig implements Surroundings {
  readonly board: BoardModel;
  readonly deviceId: string;
  flash: Uint8Array = new Uint8Array(0);
  onJacdac: (frame: Uint8Array) => void = () => undefined;
  #vm: Vm | undefined;
  #time = 0;
  #wakeAt = 0;

  constructor(private readonly options: RigOptions) {
    this.board = new BoardModel(options);
    this.deviceId = `77656674${options.config.id.toString(16).padStart(8, '0')}`;
  }

  /** What the program has printed lately. */
  get lines(): readonly string[] {
    return this.#vm?.lines ?? [];
  }

  /** Cuts the power if it is on, and turns it on. Flash and card keep what they hold. */
  async powerOn(): Promise<void> {
    this.#vm = undefined;
    const vm = await Vm.boot(this, this.options.bytecode);
    this.board.powerCycle();
    this.#vm = vm;
    this.#wakeAt = 0;
  }

  /** Microseconds. */
  now(): number {
    return this.#time;
  }

  onSocket(bytes: Uint8Array): void {
    this.board.fromNode(bytes, this.#time);
  }

  toJacdac(frame: Uint8Array): void {
    this.#vm?.toJacdac(frame);
    this.#wakeAt = 0;
    this.run(0);
  }

  /** Lets this many milliseconds pass. The program itself takes no time. */
  run(milliseconds: number): void {
    const end = this.#time + Math.round(milliseconds * 1000);
    const { board } = this;
    for (const vm = this.#vm; vm;) {
      const next = Math.max(this.#time, Math.min(this.#wakeAt, board.nextDue));
      if (next > end) break;
      this.#time = next;
      const message = board.takeDue(next);
      if (message) vm.toSocket(message);
      this.#wakeAt = next + Math.max(MIN_SLEEP, vm.step());
    }
    this.#time = end;
  }
}
