// What a weft process gets in place of the Bluetooth library: see `withTileInRange`.
import { NobleStandIn, TileStandIn } from './noble.js';

export function withBindings() {
  const rows = JSON.parse(process.env.TILE_ROWS!) as number[][];
  const tile = new TileStandIn();
  let start: number | undefined;
  let sent = 0;
  setInterval(() => {
    if (!tile.listening) return;
    start ??= performance.now();
    const due = Math.min(rows.length, (performance.now() - start) / 50);
    while (sent < due) tile.notify('00e00000', rows[sent++]);
    tile.notify('00020000', [0, 640, 3900, -20, 1]);
  }, 10).unref();
  return new NobleStandIn([tile]);
}
