import type uPlot from 'uplot';
import type { ChannelInfo, StreamInfo } from '../../protocol.js';
import { between, BROKEN, HEAD, seek, timeAt, type Trace } from '../../trace.js';
import type { Span } from '../feed.js';
import { h, setText } from '../kit/dom.js';
import { figure } from '../kit/format.js';
import { extent, inWords, usualSwing } from '../sensors.js';
import { colour, TimePlot } from './canvas.js';

/** The share of a lane's height that stays clear above the line, and below it. */
const MARGIN = 0.12;
/** With this many pixels to each, samples are drawn as dots on the line. */
const DOTS_FROM = 8;
const TWO_LINES_FROM = 34;

/** One stream, each channel in a named lane of its own, so that no colour has to be told apart. */
export class Lanes {
  readonly element: HTMLElement;
  readonly #plot: TimePlot;
  readonly #readouts: HTMLElement[];
  #trace: Trace | undefined;
  #span: Span = { from: 0, to: 1 };

  constructor(
    private readonly stream: StreamInfo,
    laneHeight: number,
    marked: readonly string[] = [],
  ) {
    const { channels } = stream;
    this.#readouts = channels.map(() => h('span', { class: 'readout clip' }));
    const names = channels.map(({ name, place }, c) => {
      const where = place !== undefined && !name.startsWith(place) && ` ${inWords(place)}`;
      const tone = marked.includes(name) && 'bad';
      const label = h('span', { class: 'clip' }, tone && '▲ ', h('b', {}, name), where);
      return h('li', { title: name, 'data-tone': tone }, label, this.#readouts[c]);
    });
    const description = `Plot of ${stream.name}, ${channels.length} channels`;
    const holder = h('div', { class: 'canvas', role: 'img', 'aria-label': description });
    const tight = laneHeight < TWO_LINES_FROM;
    this.element = h('div', { class: 'lanes', 'data-tight': tight }, h('ul', {}, ...names), holder);
    this.element.style.setProperty('--lane', `${laneHeight}px`);
    this.#plot = new TimePlot(holder, {
      height: laneHeight * channels.length,
      series: channels.map((channel, c) => ({
        stroke: () => colour(marked.includes(channel.name) ? 'bad' : 'accent'),
        fill: () => colour(marked.includes(channel.name) ? 'bad' : 'accent'),
        // A line of one device pixel is drawn many times faster than any wider one.
        width: tight ? 1 / devicePixelRatio : 1,
        points: { show: false },
        paths: (plot) => this.#paths(plot, channel, c),
      })),
    });
  }

  draw(trace: Trace | undefined, span: Span, width: number): void {
    this.#trace = trace?.channels === this.stream.channels.length ? trace : undefined;
    this.#span = span;
    this.#plot.draw(span, width);
  }

  /** Beside each name: the range in sight, or the reading at `time`. */
  showReadings(time: number | undefined): void {
    const { from, to } = this.#span;
    let trace = this.#trace && between(this.#trace, from, to);
    if (trace && time !== undefined) {
      const at = seek(trace, time - 0.5 / this.stream.rate);
      const reach = 1 / this.stream.rate + (to - from) / 100;
      const near = timeAt(trace.rows, at) - time < reach;
      trace = { ...trace, rows: trace.rows.subarray(at, near ? at + trace.width : at) };
    }
    this.stream.channels.forEach(({ unit }, c) => {
      const [least, most] = trace ? extent(trace, c) : [1, 0];
      const values = [...new Set([figure(least), figure(most)])].join(' to ');
      const text = unit === 'counts' ? values : `${values} ${unit}`;
      setText(this.#readouts[c], least > most ? 'no samples' : text);
    });
  }

  dispose(): void {
    this.#plot.dispose();
  }

  #paths({ bbox }: uPlot, channel: ChannelInfo, c: number): uPlot.Series.Paths | null {
    if (!this.#trace) return null;
    const { rows, width, channels } = this.#trace;
    const { from, to } = this.#span;
    const [least, most] = extent(this.#trace, c);
    const lane = bbox.height / channels;
    const yScale = (lane * (1 - 2 * MARGIN)) / (Math.max(most - least, usualSwing(channel)) || 1);
    const yZero = bbox.top + lane * (c + 0.5) + ((least + most) / 2) * yScale;
    const xScale = bbox.width / (to - from);
    const dotted = xScale / this.stream.rate >= DOTS_FROM * devicePixelRatio;
    const radius = 2.2 * devicePixelRatio;

    const line = new Path2D();
    const dots = dotted ? new Path2D() : undefined;
    let before: number | undefined;
    for (let at = 0; at < rows.length; at += width) {
      const bottom = yZero - rows[at + HEAD + c] * yScale;
      const top = yZero - rows[at + HEAD + channels + c] * yScale;
      if (!(bottom >= top)) {
        before = undefined;
        continue;
      }
      const x = bbox.left + (timeAt(rows, at) - from) * xScale;
      const topFirst = before !== undefined && before < (top + bottom) / 2;
      const first = topFirst ? top : bottom;
      // A stretch begins a pixel early, so that one sample between two gaps still shows.
      if (before === undefined || rows[at + BROKEN] !== 0) line.moveTo(x - 1, first);
      line.lineTo(x, first);
      before = topFirst ? bottom : top;
      if (bottom - top > 0.7) line.lineTo(x, before);
      dots?.moveTo(x + radius, first);
      dots?.arc(x, first, radius, 0, 2 * Math.PI);
    }
    return { stroke: line, fill: dots ?? null };
  }
}
