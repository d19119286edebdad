// The six reference classifiers, on the reference features that a forest finds important.
import * as z from 'zod';
import { linearSchema, linearScores, trainLogistic, trainRidge } from '../classifiers/linear.js';
import type { Linear } from '../classifiers/linear.js';
import { fitScaling, scaled, type Scaling, scalingSchema } from '../classifiers/scaling.js';
import { type Svm, svmSchema, svmScores, trainSvm } from '../classifiers/svm.js';
import { REFERENCE_FEATURES, referenceFeatures } from '../features/reference.js';
import { distinct } from '../labels.js';
import type { ModelType } from '../model.js';
import { softmax } from '../trees/ensemble.js';
import {
  type Examples,
  type Predictor,
  trainForest,
  trainTree,
  treePredictor,
  type Trees,
} from '../trees/index.js';
import { treesSchema } from '../trees/schema.js';
import { examplesOf, noWholeWindow, perWindow, planClassifier, sightingOf } from './windowed.js';

/** Unless the user gives a number, the best features are kept until they hold this much importance. */
const KEPT_IMPORTANCE = 0.95;
/** Turns scores near +1 and −1 into something like probabilities. */
const MARGIN_SHARPNESS = 3;
const STACKING_FOLDS = 3;

interface Method<P> {
  train(examples: Examples, seed: number, subjects: readonly string[]): P;
  schema(inputs: number, classes: number): z.ZodType<P>;
  predictor(parameters: P): Predictor;
}

const fromMargins = (scores: Float64Array): Float64Array =>
  softmax(scores.map((score) => score * MARGIN_SHARPNESS));

const TREE: Method<Trees> = {
  train: (examples, seed) => trainTree(examples, { seed }).trees,
  schema: treesSchema,
  predictor: treePredictor,
};

const FOREST: Method<Trees> = {
  ...TREE,
  train: (examples, seed) => trainForest(examples, { seed }).trees,
};

const SVM: Method<Svm> = {
  train: trainSvm,
  schema: svmSchema,
  predictor: (machine) => (row) => fromMargins(svmScores(machine, row)),
};

const RIDGE: Method<Linear> = {
  train: trainRidge,
  schema: linearSchema,
  predictor: (linear) => (row) => fromMargins(linearScores(linear, row)),
};

const LOGISTIC: Method<Linear> = {
  train: trainLogistic,
  schema: linearSchema,
  predictor: (linear) => (row) => softmax(linearScores(linear, row)),
};

const MEMBERS: readonly Method<unknown>[] = [TREE, FOREST, SVM, RIDGE, LOGISTIC];

/** Every member's probabilities, side by side. */
function panel(members: readonly unknown[]): (row: ArrayLike<number>) => number[] {
  const predictors = MEMBERS.map((method, m) => method.predictor(members[m]));
  return (row) => predictors.flatMap((predict) => [...predict(row)]);
}

/** A logistic regression on what the other five say of people that they did not learn from. */
const STACKING: Method<{ members: unknown[]; judge: Linear }> = {
  train(examples, seed, subjects) {
    const { rows, labels, classes } = examples;
    const people = distinct(subjects);
    const foldOf = (r: number): number =>
      (people.length > 1 ? people.indexOf(subjects[r]) : r) % STACKING_FOLDS;
    const trainMembers = (kept: number[]): unknown[] => {
      const part = { rows: kept.map((r) => rows[r]), labels: kept.map((r) => labels[r]), classes };
      return MEMBERS.map((method) => method.train(part, seed, subjects));
    };
    const all = [...rows.keys()];
    const panels = new Map(
      distinct(all.map(foldOf)).map((fold) => {
        const others = all.filter((r) => foldOf(r) !== fold);
        return [fold, panel(trainMembers(others.length > 0 ? others : all))];
      }),
    );
    const opinions = rows.map((row, r) => panels.get(foldOf(r))?.(row) ?? []);
    const judge = trainLogistic({ rows: opinions, labels, classes }, seed);
    return { members: trainMembers(all), judge };
  },
  schema(inputs, classes) {
    const [first, ...rest] = MEMBERS.map((method) => method.schema(inputs, classes));
    const judge = linearSchema(MEMBERS.length * classes, classes);
    return z.object({ members: z.tuple([first, ...rest]), judge });
  },
  predictor({ members, judge }) {
    const ask = panel(members);
    return (row) => softmax(linearScores(judge, ask(row)));
  },
};

interface Parameters<P> {
  readonly scaling: Scaling;
  /** Positions among the reference features. */
  readonly selected: number[];
  readonly classifier: P;
}

function selectFeatures(examples: Examples, seed: number, wanted: number | undefined): number[] {
  const { importance } = trainForest(examples, { trees: 50, seed });
  const ranked = [...importance.keys()].sort((a, b) => importance[b] - importance[a]);
  let sum = 0;
  const enough = ranked.findIndex((feature) => (sum += importance[feature]) >= KEPT_IMPORTANCE);
  return ranked.slice(0, wanted ?? (enough < 0 ? ranked.length : enough + 1));
}

const described = perWindow<Float64Array | undefined>();

function pick(row: Float64Array, selected: readonly number[]): Float64Array {
  return Float64Array.from(selected, (feature) => row[feature]);
}

function modelOf<P>(method: Method<P>): ModelType<Parameters<P>> {
  return {
    says: 'windows',
    options: ['window', 'features'],
    avoids: ['mag'],
    plan: planClassifier,
    train(lesson) {
      const { seed, features } = lesson.options;
      const found = examplesOf(lesson).flatMap((example) => {
        const row = described(example.window, () => referenceFeatures(example.window));
        return row ? [{ ...example, row }] : [];
      });
      if (found.length === 0) throw noWholeWindow(lesson);
      const scaling = fitScaling(found.map(({ row }) => row));
      const rows = found.map(({ row }) => scaled(row, scaling, 0));
      const all = { rows, labels: found.map(({ label }) => label), classes: lesson.labels.length };
      const selected = selectFeatures(all, seed, features);
      const chosen = { ...all, rows: rows.map((row) => pick(row, selected)) };
      const subjects = found.map(({ subject }) => subject);
      return { scaling, selected, classifier: method.train(chosen, seed, subjects) };
    },
    schema({ channels, labels, parameters }) {
      const inputs = channels.length * REFERENCE_FEATURES.length;
      const selected = z.array(z.int().min(0).lt(inputs)).min(1).max(inputs);
      const count = z.object({ selected }).safeParse(parameters).data?.selected.length ?? 0;
      const classifier = method.schema(count, labels.length);
      return z.object({ scaling: scalingSchema(inputs), selected, classifier });
    },
    load({ labels, parameters: { scaling, selected, classifier } }) {
      const predict = method.predictor(classifier);
      return () => ({
        read: (windows) =>
          windows.flatMap((window) => {
            const row = described(window, () => referenceFeatures(window));
            if (!row) return [];
            return [sightingOf(window, predict(pick(scaled(row, scaling, 0), selected)), labels)];
          }),
      });
    },
  };
}

export const tree = modelOf(TREE);
export const forest = modelOf(FOREST);
export const svm = modelOf(SVM);
export const ridge = modelOf(RIDGE);
export const logistic = modelOf(LOGISTIC);
export const stacking = modelOf(STACKING);
