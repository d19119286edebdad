import { createDetectors } from '../../detectors/registry.js';
import { simulatorSource } from '../../simulator/sim-source.js';
import { defineCommand } from '../command.js';
import { liveOptions, recordOption, runLive } from '../live.js';
import { detectorOptions } from '../options.js';

const TOUR_SECONDS = 32;

export const command = defineCommand({
  usage: 'demo',
  about: 'A simulated wearer stands, walks, jumps, squats, is hit and falls. It ends by itself.',
  options: {
    ...recordOption,
    seed: { value: 'N', type: 'integer', help: 'another wearer' },
    ...detectorOptions,
    ...liveOptions,
  },
  arguments: [0, 0],
  async run(_, values) {
    const { seed, seconds = TOUR_SECONDS, record, detector: name, model } = values;
    const source = simulatorSource({ seed, seconds });
    const { suit } = source;
    const detectors = await createDetectors({ name, model, suit, live: true });
    // The source counts the seconds, in samples, so that a busy machine cuts nothing off.
    await runLive({
      sources: [source],
      detectors,
      suit,
      record,
      values: { ...values, seconds: undefined },
    });
  },
});
