import { createDetectors } from '../../detectors/registry.js';
import { openRecording } from '../../files/open.js';
import { Hub } from '../../hub/hub.js';
import { requireSamples } from '../../hub/offline.js';
import { summarise } from '../../hub/summary.js';
import { describeSummary } from '../../outputs/summary-text.js';
import { defineCommand, forEachInput, print } from '../command.js';
import { detectorOptions, jsonOption, readingOptions, readOptionsFrom } from '../options.js';
import { playAloud } from '../play-aloud.js';

export const command = defineCommand({
  usage: 'analyze FILE…',
  about: 'Runs each recording or table through the pipeline of a live run, as fast as it can.',
  options: { ...detectorOptions, ...readingOptions, ...jsonOption },
  arguments: [1, Infinity],
  async run(files, values) {
    // The default detector keeps no block.
    const transient = values.model === undefined && (values.detector ?? 'default') === 'default';
    const options = { ...(await readOptionsFrom(values)), transient };
    await forEachInput(files, async (file) => {
      const recording = await openRecording(file, options);
      const { suit } = recording;
      const detectors = await createDetectors({ name: values.detector, model: values.model, suit });
      const hub = new Hub({ detectors, suit, transient });
      const summary = summarise(hub);
      await playAloud(recording, hub);
      requireSamples(hub, file);
      const result = { file, ...(values.model !== undefined && { activities: [] }), ...summary() };
      print(values.json ? JSON.stringify(result) : describeSummary(file, result, true));
    });
  },
});
