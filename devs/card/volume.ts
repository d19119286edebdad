import {
  CARD_MARK,
  CARD_VERSION,
  isLogSector,
  LabelField,
  SECTOR_SIZE,
  SectorField,
} from '../../shared/card.js';
import { crc32 } from '../checksum.js';
import { CardState } from '../../shared/payloads.js';
import { CardError, type SdCard } from './sd-card.js';

/** The log's sectors, laid out as shared/card.ts says. */
export class Volume {
  /** The first sector that is free. */
  end = 1;
  /** Bytes in the file that is being written. */
  fileBytes = 0;
  private file = 0;
  private cardId = 0;
  private sectors = 0;
  private readonly sector = Buffer.alloc(SECTOR_SIZE);
  private filled: number = SectorField.Size;
  private batchStart = 1;

  constructor(private readonly card: SdCard) {}

  /** Finds the end of the log and begins a file there. A card without the label is left alone. */
  async mount(): Promise<void> {
    await this.card.start();
    const label = await this.card.read(0);
    const known =
      label.getAt(LabelField.Mark, 'u32') === CARD_MARK &&
      label.getAt(LabelField.Version, 'u32') === CARD_VERSION;
    if (!known) throw new CardError(CardState.Failed);
    this.cardId = label.getAt(LabelField.CardId, 'u32');
    this.sectors = label.getAt(LabelField.Sectors, 'u32');

    this.file = 0;
    let low = 1;
    for (let high = this.sectors; low < high;) {
      const middle = Math.floor((low + high) / 2);
      // Two looks, so that one spoilt sector is not taken for the end.
      const found = (await this.read(middle)) || (await this.read(middle + 1));
      if (found) {
        low = middle + 1;
        this.file = found.getAt(SectorField.File, 'u32');
      } else {
        high = middle;
      }
    }
    this.end = low;
    if (low >= this.sectors) throw new CardError(CardState.Full);
    this.beginFile();
  }

  /** Valid until the card is next used. None for a sector that is no part of the log. */
  async read(at: number): Promise<Buffer> {
    if (at >= this.sectors) return undefined;
    const sector = await this.card.read(at);
    return isLogSector(sector, this.cardId, crc32) ? sector : undefined;
  }

  beginFile(): void {
    this.file++;
    this.fileBytes = 0;
  }

  beginBatch(epoch: number, index: number): void {
    this.sector.setAt(SectorField.Epoch, 'u16', epoch);
    this.sector.setAt(SectorField.Index, 'u32', index);
    this.batchStart = this.end;
    this.filled = SectorField.Size;
  }

  async append(frame: Buffer, length: number): Promise<void> {
    this.fileBytes += length;
    for (let at = 0; at < length;) {
      const size = Math.min(length - at, SECTOR_SIZE - this.filled);
      this.sector.blitAt(this.filled, frame, at, size);
      this.filled += size;
      at += size;
      if (this.filled === SECTOR_SIZE) await this.flush();
    }
  }

  async flush(): Promise<void> {
    const sector = this.sector;
    if (this.filled === SectorField.Size) return;
    if (this.end >= this.sectors) throw new CardError(CardState.Full);
    sector.setAt(SectorField.CardId, 'u32', this.cardId);
    sector.setAt(SectorField.File, 'u32', this.file);
    sector.setAt(SectorField.Place, 'u16', this.end - this.batchStart);
    sector.setAt(SectorField.Used, 'u16', this.filled - SectorField.Size);
    sector.setAt(SectorField.Check, 'u16', crc32(sector, 0, SectorField.Check) & 0xffff);
    sector.fillAt(this.filled, SECTOR_SIZE, 0);
    await this.card.write(this.end, sector);
    this.end++;
    this.filled = SectorField.Size;
  }
}
