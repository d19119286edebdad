import { messageOf, WeftError } from '../core/errors.js';
import type { LinkChange, SourceContext } from '../core/source.js';
import { pause, untilAborted } from '../core/wait.js';
import type { Link } from './link.js';

const TICK_MS = 100;
const RETRY_MS = 250;
const RETRY_AFTER_FAULT_MS = 1000;

/** The device is not there, which waiting may mend. */
export class Absent extends WeftError {
  constructor(message: string) {
    super('device', message);
  }
}

export interface Patience {
  /** Seconds of silence after which a device counts as lost. Default 0.7. */
  readonly silence?: number;
  /** Seconds of silence after which the link is closed, to be opened anew. Default 5. */
  readonly giveUp?: number;
  /** The link is meant to end, as a simulation does, so that is no loss. */
  readonly finite?: boolean;
}

export interface Watch {
  /** Call for every sign of life: good data, not just bytes. It may set a new `silence`. */
  readonly heard: (silence?: number) => void;
  /** Ends this link, for the reason given. */
  readonly drop: (reason: string) => void;
  /** Aborted when the link is over or the run ends. */
  readonly signal: AbortSignal;
}

export interface Service<L extends Link = Link> extends Patience {
  /**
   * Attaches to the link's stream. If it returns a promise, the link is not closed before that
   * settles, which leaves room for a goodbye after `watch.signal`; a rejection drops the link.
   */
  serve(link: L, watch: Watch): Promise<void> | void;
  onChange(state: 'connected' | 'lost', detail: string): void;
}

/** Serves one link until it closes, falls silent for good, or the run ends. Returns why it ended. */
export async function superviseLink<L extends Link>(
  link: L,
  runSignal: AbortSignal,
  service: Service<L>,
): Promise<string> {
  const { giveUp = 5 } = service;
  let { silence = 0.7 } = service;
  const over = new AbortController();
  let connected = false;
  let ending = 'the run ended';
  // Ticks, not time: when the hub itself stalls, the data is only waiting to be read.
  let silentTicks = 0;

  const lose = (reason: string): void => {
    if (connected) service.onChange('lost', `on ${link.where}: ${reason}`);
    connected = false;
  };
  const drop = (reason: string): void => {
    if (over.signal.aborted) return;
    ending = reason;
    over.abort();
    lose(reason);
  };
  const heard = (longerSilence = silence): void => {
    silence = longerSilence;
    silentTicks = 0;
    if (connected || over.signal.aborted) return;
    connected = true;
    service.onChange('connected', `on ${link.where}`);
  };
  const watchdog = setInterval(() => {
    const silent = (++silentTicks * TICK_MS) / 1000;
    if (silent > silence) lose('it fell silent');
    if (silent > silence && link.gone?.()) drop('the port is gone');
    if (silent > Math.max(silence, giveUp)) drop('it says nothing that weft understands');
  }, TICK_MS);
  const stop = (): void => over.abort();

  link.stream.on('error', (error) => drop(messageOf(error)));
  for (const event of ['end', 'close']) {
    link.stream.on(event, service.finite ? stop : () => drop('the link closed'));
  }
  runSignal.addEventListener('abort', stop);
  if (runSignal.aborted) stop();
  try {
    const serving = (async () => service.serve(link, { heard, drop, signal: over.signal }))();
    await Promise.all([
      serving.catch((error) => drop(messageOf(error))),
      untilAborted(over.signal),
    ]);
  } finally {
    clearInterval(watchdog);
    runSignal.removeEventListener('abort', stop);
    await link.close();
  }
  return ending;
}

export interface Connector<L extends Link> extends Omit<Service<L>, 'onChange'> {
  /** The device's name in `link` events. */
  readonly node: string;
  /** Throws `Absent` if waiting may help. Any other fault ends a run that has no other source. */
  connect(signal: AbortSignal): Promise<L>;
  /** Replaces the `link` events for `node`, where the names are known only once it speaks. */
  onChange?: Service['onChange'];
}

/** Keeps one device connected until the run ends: says what it waits for, and takes it back. */
export async function keepConnected<L extends Link>(
  context: SourceContext,
  connector: Connector<L>,
): Promise<void> {
  const { signal } = context;
  let said: string | undefined;
  let everConnected = false;
  const say = (state: LinkChange['state'], detail: string): void => {
    if (said !== detail) void context.emit({ type: 'link', node: connector.node, state, detail });
    said = detail;
  };
  const onChange: Service['onChange'] = (state, detail) => {
    everConnected = true;
    (connector.onChange ?? say)(state, detail);
  };
  while (!signal.aborted) {
    let delay = RETRY_MS;
    try {
      const link = await connector.connect(signal);
      const serve: Service<L>['serve'] = (...args) => connector.serve(...args);
      const ending = await superviseLink(link, signal, { ...connector, serve, onChange });
      if (!everConnected && !signal.aborted) say('waiting', `for ${link.where}: ${ending}`);
    } catch (error) {
      if (signal.aborted) return;
      if (!(error instanceof Absent)) {
        if (context.alone && !everConnected) throw error;
        delay = RETRY_AFTER_FAULT_MS;
      }
      if (!everConnected) say('waiting', `for ${messageOf(error)}`);
    }
    await pause(delay, signal);
  }
}
