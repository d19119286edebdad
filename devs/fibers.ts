import * as ds from '@devicescript/core';

/** Lets one fiber sleep until there is work for it. */
export class Bell {
  private sleeper: ds.Fiber;

  async wait(milliseconds: number): Promise<void> {
    this.sleeper = ds.Fiber.self();
    await ds.suspend(milliseconds);
    this.sleeper = undefined;
  }

  ring(): void {
    if (this.sleeper?.suspended) this.sleeper.resume(true);
    this.sleeper = undefined;
  }
}

/** Gives something to one fiber at a time, in the order in which they asked. */
export class Lock {
  private held = false;
  private readonly waiting: ds.Fiber[] = [];

  async acquire(): Promise<void> {
    if (this.held) {
      this.waiting.push(ds.Fiber.self());
      await ds.suspend();
    }
    this.held = true;
  }

  release(): void {
    if (this.waiting.length > 0) this.waiting.shift().resume(true);
    else this.held = false;
  }
}
