import { createDetectors } from '../../detectors/registry.js';
import { openRecording } from '../../files/open.js';
import { Hub } from '../../hub/hub.js';
import { play, requireSamples } from '../../hub/offline.js';
import { summarise } from '../../hub/summary.js';
import { startProgress } from '../../outputs/progress.js';
import { describeSummary } from '../../outputs/summary-text.js';
import { watchTroubles } from '../../outputs/troubles.js';
import { defineCommand, forEachInput, print, warn } from '../command.js';
import { detectorOptions, jsonOption, readingOptions, readOptionsFrom } from '../options.js';

export const command = defineCommand({
  usage: 'analyze FILE…',
  about: 'Runs each recording or table through the pipeline of a live run, as fast as it can.',
  options: { ...detectorOptions, ...readingOptions, ...jsonOption },
  arguments: [1, Infinity],
  async run(files, values) {
    const options = await readOptionsFrom(values);
    await forEachInput(files, async (file) => {
      const recording = await openRecording(file, options);
      const { suit } = recording;
      const detectors = await createDetectors({ name: values.detector, model: values.model, suit });
      const hub = new Hub({ detectors, suit });
      const summary = summarise(hub);
      const progress = startProgress(file);
      const stopWatching = watchTroubles(hub, (message) => {
        progress.done();
        warn(message);
      });
      hub.on('block', () => progress.update(recording.progress()));
      await play(recording, hub).finally(progress.done);
      requireSamples(hub, file);
      stopWatching();
      const result = { file, ...(values.model !== undefined && { activities: [] }), ...summary() };
      print(values.json ? JSON.stringify(result) : describeSummary(file, result, true));
    });
  },
});
