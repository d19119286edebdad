import { frameSize, Header, Kind, sealFrame } from '../shared/frame.js';
import { DescriptionField, SamplesField } from '../shared/payloads.js';
import { SPI_TRANSFER_SIZE } from '../shared/spi.js';
import { crc32 } from './checksum.js';
import { reseal } from './reseal.js';

/** What a description says of a stream, and where the stream has got to. */
export interface StreamState {
  node: number;
  features: number;
  /** A `NodeDescription` as JSON. */
  json: Buffer;
  epoch: number;
  rateMilliHz: number;
  nextIndex: number;
}

/**
 * Makes the frames that go one way, to a link or to the card, and numbers them. Each is made in
 * `frame`, over the one before; the methods that finish one return its size.
 */
export class Framer {
  readonly frame = Buffer.alloc(SPI_TRANSFER_SIZE);
  private sequence = -1;

  numberRows(epoch: number, index: number, count: number, time: number): void {
    const frame = this.frame;
    frame.setAt(Header.Size + SamplesField.Epoch, 'u16', epoch);
    frame.setAt(Header.Size + SamplesField.Count, 'u16', count);
    frame.setAt(Header.Size + SamplesField.Index, 'u32', index);
    frame.setAt(Header.Size + SamplesField.Time, 'u32', time >>> 0);
  }

  seal(kind: Kind, node: number, length: number): number {
    return sealFrame(this.frame, kind, node, this.next(), length, crc32);
  }

  reseal(oldHead: number, kind: Kind, node: number, size: number): number {
    reseal(this.frame, oldHead, kind, node, this.next(), size - frameSize(0));
    return size;
  }

  wrap(kind: Kind, node: number, payload: Buffer): number {
    this.frame.set(payload, Header.Size);
    return this.seal(kind, node, payload.length);
  }

  describe(stream: StreamState): number {
    const frame = this.frame;
    frame.setAt(Header.Size + DescriptionField.Epoch, 'u16', stream.epoch);
    frame.setAt(Header.Size + DescriptionField.Features, 'u16', stream.features);
    frame.setAt(Header.Size + DescriptionField.RateMilliHz, 'u32', stream.rateMilliHz);
    frame.setAt(Header.Size + DescriptionField.NextIndex, 'u32', stream.nextIndex);
    frame.set(stream.json, Header.Size + DescriptionField.Size);
    return this.seal(Kind.Description, stream.node, DescriptionField.Size + stream.json.length);
  }

  private next(): number {
    this.sequence = (this.sequence + 1) & 0xffff;
    return this.sequence;
  }
}
