import * as ds from '@devicescript/core';
import { ANY_NODE, Header, Kind } from '../../shared/frame.js';
import { SetLevelField } from '../../shared/levels.js';
import { PIECE_SIZE } from '../../shared/node-board.js';
import {
  BATTERY_UNKNOWN,
  CardState,
  ProbeField,
  ProbeReplyField,
  ResendField,
  SamplesField,
  SetRateField,
  StatusField,
} from '../../shared/payloads.js';
import type { Link, Listener } from '../board.js';
import { Backfill } from '../card/backfill.js';
import { Bell } from '../fibers.js';
import { FrameReader } from '../frame-reader.js';
import type { SensorNode } from '../node.js';
import { Outlet } from '../outlet.js';
import { headChecksum } from '../reseal.js';

const MAX_COMMAND_SIZE = 256;
const MAX_REPLIES = 4;
const REPORT_MS = 1000;
const RETRY_MS = 10;
/** From boot: by then a card has started, and is not reported as absent. */
const FIRST_REPORT_MS = 500;

/**
 * One link to a hub: reads its commands, and sends as fast as the link takes. Probe replies go
 * first, then samples with the reports that fall between them, and backfill only if nothing waits.
 */
export class Uplink implements Listener {
  readonly bell = new Bell();
  readonly outlet: Outlet;
  private readonly reader = new FrameReader(MAX_COMMAND_SIZE, 0, true);
  private readonly replies: Buffer[] = [];
  private backfill: Backfill;
  /** A report waits until the samples before this place in the ring are out. */
  private reportAt = 0;
  private reportDue = 0;
  private descriptionOwed = false;
  private statusesOwed = 0;
  private toldCard = CardState.Absent;

  constructor(
    private readonly node: SensorNode,
    private readonly link: Link,
    maxRate: number,
  ) {
    this.outlet = new Outlet(node.intake, maxRate);
    link.listener = this;
  }

  onBytes(bytes: Buffer): void {
    for (let at = 0; at < bytes.length;) {
      at += this.reader.push(bytes, at, bytes.length - at);
      while (this.reader.next() > 0) this.obey(this.reader.held);
    }
    this.bell.ring();
  }

  report(): void {
    this.reportAt = this.node.intake.ring.head;
    this.reportDue = ds.millis() + REPORT_MS;
    this.descriptionOwed = true;
    this.statusesOwed++;
  }

  async run(): Promise<void> {
    const link = this.link;
    for (;;) {
      while (link.connection === 0) await this.bell.wait(REPORT_MS);
      const connection = link.connection;
      if (!this.isMuted()) this.outlet.resume();
      this.statusesOwed = 0;
      this.reportDue = FIRST_REPORT_MS;
      for (let size = this.outlet.describe(); link.connection === connection; size = this.next()) {
        if (size > 0) await this.send(size, connection);
        else await this.bell.wait(this.outlet.hasMore() && !this.isMuted() ? 1 : REPORT_MS);
      }
      this.node.levels?.disconnected(this);
      this.backfill = undefined;
      while (this.replies.length > 0) this.replies.pop();
    }
  }

  private async send(size: number, connection: number): Promise<void> {
    for (let at = 0; at < size && this.link.connection === connection;) {
      const end = Math.min(size, at + PIECE_SIZE);
      if (await this.link.send(this.outlet.framer.frame.slice(at, end))) at = end;
      else await ds.sleep(RETRY_MS);
    }
    // A link may take a whole backlog without a pause, and the VM ends a fiber that never yields.
    await ds.sleep(0);
  }

  private next(): number {
    const outlet = this.outlet;
    const id = outlet.stream.node;
    if (this.replies.length > 0)
      return outlet.framer.wrap(Kind.ProbeReply, id, this.replies.shift());
    const muted = this.isMuted();
    const due = muted ? this.node.cardState() !== this.toldCard : ds.millis() >= this.reportDue;
    if (this.statusesOwed === 0 && due) this.report();
    if (this.statusesOwed > 0 && (muted || outlet.position >= this.reportAt)) {
      if (this.descriptionOwed) {
        this.descriptionOwed = false;
        return outlet.describe();
      }
      this.statusesOwed--;
      return outlet.framer.wrap(Kind.Status, id, this.status());
    }
    if (outlet.hasMore() && !muted) return outlet.next();
    return this.node.levels?.next(this, outlet.framer) || this.nextBackfill();
  }

  private isMuted(): boolean {
    return this.node.levels?.muted === this;
  }

  private status(): Buffer {
    const status = Buffer.alloc(StatusField.Size);
    status.setAt(StatusField.Epoch, 'u16', this.outlet.stream.epoch);
    status[StatusField.Running] = this.node.isRunning() ? 1 : 0;
    this.toldCard = this.node.cardState();
    status[StatusField.Card] = this.toldCard;
    status.setAt(StatusField.Overflowed, 'u32', this.outlet.missed);
    status.setAt(StatusField.NotLogged, 'u32', this.node.notLogged());
    status[StatusField.Battery] = BATTERY_UNKNOWN;
    return status;
  }

  private nextBackfill(): number {
    const backfill = this.backfill;
    const framer = this.outlet.framer;
    const id = this.outlet.stream.node;
    if (backfill?.frame) {
      framer.frame.blitAt(0, backfill.frame, 0, backfill.size);
      backfill.frame = undefined;
      this.node.log.bell.ring();
      return framer.reseal(headChecksum(framer.frame), Kind.Backfill, id, backfill.size);
    }
    if (!backfill?.done) return 0;
    this.backfill = undefined;
    framer.numberRows(backfill.epoch, backfill.to >>> 0, 0, 0);
    return framer.seal(Kind.Backfill, id, SamplesField.Size);
  }

  private obey(frame: Buffer): void {
    const node = this.node;
    const addressee = frame.getAt(Header.Node, 'u16');
    if (addressee !== ANY_NODE && addressee !== this.outlet.stream.node) return;
    const kind = frame[Header.Kind];
    const length = frame.getAt(Header.Length, 'u16');
    if (kind === Kind.Describe) this.report();
    else if (kind === Kind.Start || kind === Kind.Stop) node.setRunning(kind === Kind.Start);
    else if (kind === Kind.SetRate && length >= SetRateField.Size) {
      node.setRate(frame.getAt(Header.Size + SetRateField.RateMilliHz, 'u32'));
    } else if (kind === Kind.Probe && length >= ProbeField.Size) this.answerProbe(frame);
    else if (kind === Kind.Resend && length >= ResendField.Size) this.resend(frame);
    else if (kind === Kind.SetLevel && length >= SetLevelField.Size) {
      node.levels?.receive(this, frame, length);
    }
  }

  private answerProbe(probe: Buffer): void {
    const intake = this.node.intake;
    if (!intake.answering || this.replies.length >= MAX_REPLIES) return;
    const reply = Buffer.alloc(ProbeReplyField.Size);
    reply.blitAt(ProbeReplyField.HubTime, probe, Header.Size + ProbeField.HubTime, ProbeField.Size);
    reply.setAt(ProbeReplyField.NodeTime, 'u32', intake.sampler.now());
    reply.setAt(ProbeReplyField.Epoch, 'u16', intake.epoch);
    this.node.log?.logReply(reply);
    this.replies.push(reply);
  }

  private resend(request: Buffer): void {
    const from = request.getAt(Header.Size + ResendField.Index, 'u32');
    const to = from + request.getAt(Header.Size + ResendField.Count, 'u32');
    this.backfill = new Backfill(
      request.getAt(Header.Size + ResendField.Epoch, 'u16'),
      from,
      to,
      this.bell,
    );
    // The card holds the full rate, which is numbered otherwise than a thinned stream.
    if (this.node.log && !this.outlet.isThinned()) this.node.log.resend(this.backfill);
    else this.backfill.done = true;
  }
}
