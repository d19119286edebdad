import { readFileSync } from 'node:fs';
import { findTriads } from '../../../orchestrator/core/channel.js';
import { loadSignals } from '../../../orchestrator/hub/offline.js';
import { dataPath } from '../../data.js';
import type { Trace } from './transforms.js';

export const SETS = ['falls', 'states', 'steps', 'activities'] as const;
export const FOLDS = 5;

/** One accelerometer of one labelled recording. */
export interface Clip extends Trace {
  readonly set: (typeof SETS)[number];
  readonly file: string;
  readonly subject: string;
  /** All recordings of one person, in whichever set, are in one fold. */
  readonly fold: number;
  readonly label: string;
  readonly activity: string;
  readonly place: string;
  /** The true number of steps or squats, or NaN. */
  readonly count: number;
}

export async function loadClips(): Promise<Clip[]> {
  const clips: Clip[] = [];
  const folds = new Map<string, number>();
  for (const set of SETS) {
    const lines = readFileSync(dataPath(set, 'labels.csv'), 'utf8').trim().split(/\r?\n/);
    const [header, ...rows] = lines.map((line) => line.split(','));
    for (const row of rows) {
      const cell = (name: string): string | undefined => row[header.indexOf(name)];
      const [file, named, label] = row;
      // `states` is cut from the other sets, and puts the source's name before the person's.
      const subject = named.replace(/^(sisfall|dsads)-/, '');
      const fold = folds.get(subject) ?? folds.size % FOLDS;
      folds.set(subject, fold);
      const [{ stream, times, values }] = await loadSignals(dataPath(set, file));
      for (const { place, columns } of findTriads(stream.channels, 'acc')) {
        const [x, y, z] = columns.map((column) => values[column].slice());
        // A few recordings were padded with rows of zeros at their source.
        if (x.filter((value, i) => value === 0 && y[i] === 0 && z[i] === 0).length > 10) continue;
        clips.push({
          ...{ set, file, subject, fold, label },
          activity: cell('activity') ?? label,
          place: place ?? cell('place') ?? 'waist',
          count: parseInt(cell('steps') ?? cell('reps') ?? ''),
          times: times.slice(),
          axes: [x, y, z],
        });
      }
    }
  }
  return clips;
}
