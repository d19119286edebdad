// The shipped models were trained on these people: this guards the model file against the features
// drifting from it. `npm run eval -- motion` gives the accuracy.
import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { longestState } from '../../../scripts/eval/motion/trial.js';
import { weftJson } from '../../support/cli.js';
import { dataPath, hasData } from '../../support/needs.js';

async function analyzed(set: string, files: RegExp) {
  const lines = readFileSync(dataPath(set, 'labels.csv'), 'utf8').trim().split(/\r?\n/);
  const rows = lines
    .slice(1)
    .map((line) => line.split(','))
    .filter(([file]) => files.test(file));
  expect(rows.length).toBeGreaterThan(1);
  const summaries = await weftJson('analyze', ...rows.map(([file]) => dataPath(set, file)));
  return rows.map((row, at) => ({ label: row[2], count: Number(row.at(-1)), ...summaries[at] }));
}

describe.runIf(['falls', 'states', 'steps', 'exports'].every(hasData))('weft analyze', () => {
  it("raises one fall for each of a person's falls, and nothing for runs, jumps or sitting down", async () => {
    for (const { file, label, events } of await analyzed('falls', /^SA01/)) {
      expect(events, file).toMatchObject(label === 'fall' ? [{ kind: 'fall' }] : []);
    }
  });

  it('names the state, and counts squats', async () => {
    for (const trial of await analyzed('states', /^(dsads-p1|ulift-139|motionsense-1)-/)) {
      expect(longestState(trial), trial.file).toBe(trial.label.replace('other', 'unrecognized'));
      expect(Math.abs(trial.squats - trial.count), trial.file).toBeLessThanOrEqual(1);
    }
  });

  it('counts steps', async () => {
    for (const { steps, count } of await analyzed('steps', /inhand|backpocket/)) {
      expect(Math.abs(steps / count - 1)).toBeLessThan(0.02);
    }
  });

  it('takes neither a signal without gravity nor a phone being pocketed for a fall', async () => {
    const files = ['phyphox/Linear Acceleration.csv', 'sensor-logger'].map((file) =>
      dataPath('exports', file),
    );
    expect(await weftJson('analyze', ...files)).toMatchObject([{ events: [] }, { events: [] }]);
  });
});
