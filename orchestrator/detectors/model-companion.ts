import { type Detector, type Finding, SCORED_STATES, type Scores } from '../core/detector.js';
import { alarmOf, countersOf, stateOf } from '../learning/labels.js';

/** Low enough that a model's word wins, whichever state is the present one. */
const CEILING = 0.55;

type Findings = readonly Finding[];

/**
 * A built-in detector that runs beside a user's model. Its alarms go on unchanged. It keeps quiet
 * about the states that the model knows, and yields when the model names one. `counted` are the
 * labels whose repetitions the model counts.
 */
export function besideModel(
  detector: Detector,
  labels: readonly string[],
  counted: readonly string[],
): Detector {
  const states = labels.flatMap((label) => (alarmOf(label) ? [] : (stateOf(label) ?? [])));
  const counters = counted.flatMap(countersOf);
  const lower = (scores: Scores): Scores => {
    const best = Math.max(CEILING, ...Object.values({ ...scores, anomaly: 0 }));
    const kept = SCORED_STATES.filter((state) => state in scores && !states.includes(state));
    const lowered = kept.map((state) => [state, ((scores[state] ?? 0) * CEILING) / best] as const);
    return { ...Object.fromEntries(lowered), anomaly: scores.anomaly };
  };
  const adapt = (findings: Findings): Findings =>
    findings
      .filter((finding) => finding.type !== 'count' || !counters.includes(finding.counter))
      .map((finding) =>
        finding.type === 'scores' && states.length > 0
          ? { ...finding, scores: lower(finding.scores) }
          : finding,
      );
  const through = (findings: Findings | Promise<Findings>): Findings | Promise<Findings> =>
    findings instanceof Promise ? findings.then(adapt) : adapt(findings);
  return {
    name: detector.name,
    push: (block) => through(detector.push(block)),
    end: () => through(detector.end?.() ?? []),
  };
}
