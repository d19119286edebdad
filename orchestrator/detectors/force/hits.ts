import { type GarmentSensor, mirrored, SPANS } from './garment-sensor.js';

/** Between the 10 % of walking and the 20 % of the lightest hit, and low, so that the alarm is early. */
export const HIT_DROP = 0.125;

export interface Blow {
  readonly start: number;
  /** How many times its threshold it had reached when it was found. */
  readonly strength: number;
  readonly channels: readonly string[];
}

const [SHARP, BRISK, ROUNDED] = SPANS.keys();
/** What a slower fall needs beyond the least drop, since walking is slow too. */
const SLOW_EXTRA = 0.02;
const OVER_USUAL = 1.3;
/** No crouch is this fast. */
const VIOLENT = 0.35;
/** Seconds. */
const LONGEST_HIT = 0.6;
const ROUNDED_RETURN = 0.33;

/** A fall that is a hit only if the reading soon comes back. */
interface Suspect {
  readonly start: number;
  readonly deadline: number;
  readonly top: number;
  bottom: number;
  shared: boolean;
}

/** Tells blows from the wearer's own movement, which is slower, usual, or shared by many sensors. */
export class Hits {
  readonly #suspects: (Suspect | undefined)[];

  constructor(
    private readonly sensors: readonly GarmentSensor[],
    private readonly leastDrop: number,
  ) {
    this.#suspects = sensors.map(() => undefined);
  }

  /** Whether there is nothing to judge, as nearly always. */
  isCalm(s: number): boolean {
    const { falls } = this.sensors[s];
    const least = this.leastDrop;
    return (
      !this.#suspects[s] && falls[SHARP] < least && falls[BRISK] < least && falls[ROUNDED] < least
    );
  }

  /** After a new value of sensor `s`. A `doubtful` one may have moved by itself. */
  judge(s: number, time: number, landing: boolean, doubtful: boolean): Blow | undefined {
    const sensor = this.sensors[s];
    const { falls, depth } = sensor;
    const suspect = this.#suspects[s];
    const least = this.leastDrop;
    if (time < sensor.struckUntil) return (this.#suspects[s] = undefined);

    // Coming down from a spike is no hit, so the reading must end up below its rest.
    const sharp = depth > least / 2 && falls[SHARP] >= this.#threshold(sensor, SHARP);
    const deep = depth > least + 2 * sensor.noise;
    const brisk = deep && falls[BRISK] >= this.#threshold(sensor, BRISK);
    const landed = landing && this.#alongside(sensor, 0.4, time).length > 1;
    const shared = landed || this.#shared(sensor, time);
    if (!doubtful && !landed && (sharp || (brisk && (!shared || falls[BRISK] > VIOLENT)))) {
      const span = sharp ? SHARP : BRISK;
      const strength = falls[span] / this.#threshold(sensor, span);
      return this.#blow(sensor, time, time - sensor.fallingFor(span), strength);
    }
    if (suspect) return this.#follow(s, suspect, time, shared);
    if (deep && falls[ROUNDED] >= this.#threshold(sensor, ROUNDED)) {
      this.#suspects[s] = {
        start: time - sensor.fallingFor(ROUNDED),
        deadline: time + (doubtful ? LONGEST_HIT : ROUNDED_RETURN),
        top: sensor.value / (1 - falls[ROUNDED]),
        bottom: sensor.value,
        shared,
      };
    }
    return undefined;
  }

  #follow(s: number, suspect: Suspect, time: number, shared: boolean): Blow | undefined {
    const sensor = this.sensors[s];
    if (sensor.value < suspect.bottom) {
      suspect.bottom = sensor.value;
      suspect.shared = shared;
    }
    const late = time > suspect.deadline;
    const back = sensor.value > (suspect.top + suspect.bottom) / 2;
    if (late || back) this.#suspects[s] = undefined;
    if (late || !back || suspect.shared) return undefined;
    const strength = (1 - suspect.bottom / suspect.top) / this.#threshold(sensor, ROUNDED);
    return this.#blow(sensor, time, suspect.start, strength);
  }

  #threshold(sensor: GarmentSensor, span: number): number {
    return Math.max(
      this.leastDrop + (span === SHARP ? 0 : SLOW_EXTRA),
      OVER_USUAL * sensor.usualFalls[span],
      this.leastDrop / 2 + 5.5 * sensor.noise,
    );
  }

  /** The sensors that are down by at least `share` of this one's depth, itself included. */
  #alongside(sensor: GarmentSensor, share: number, time: number): GarmentSensor[] {
    return this.sensors.filter(
      (other) => other === sensor || (other.works(time) && other.depth >= share * sensor.depth),
    );
  }

  /** A crouch stretches both sides, and more of the garment than a blow reaches. */
  #shared(sensor: GarmentSensor, time: number): boolean {
    const group = this.#alongside(sensor, 0.6, time);
    return group.length > 2 || group.some(({ channel }) => mirrored(channel, sensor.channel));
  }

  #blow(first: GarmentSensor, time: number, start: number, strength: number): Blow {
    const struck = this.sensors.filter(
      (sensor) =>
        sensor === first ||
        (sensor.works(time) &&
          sensor.depth > this.leastDrop / 2 &&
          sensor.falls[BRISK] > 0.8 * this.leastDrop),
    );
    for (const sensor of struck) sensor.struckUntil = Math.max(time + SPANS[ROUNDED], start + 0.45);
    return { start, strength, channels: struck.map(({ channel }) => channel.name) };
  }
}
