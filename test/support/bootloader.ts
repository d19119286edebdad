import type { Duplex } from 'node:stream';

const [IN_SYNC, OK, END] = [0x14, 0x10, 0x20];
const SIGNATURE = [0x1e, 0x95, 0x0f];
const [GET_PARAMETER, SET_DEVICE, SET_DEVICE_MORE, LEAVE] = [0x41, 0x42, 0x45, 0x51];
const [LOAD_ADDRESS, UNIVERSAL, WRITE_PAGE, READ_PAGE, READ_SIGNATURE] = [
  0x55, 0x56, 0x64, 0x74, 0x75,
];
const ARGUMENTS = new Map([
  [GET_PARAMETER, 1],
  [SET_DEVICE, 20],
  [SET_DEVICE_MORE, 5],
  [LOAD_ADDRESS, 2],
  [UNIVERSAL, 4],
  [WRITE_PAGE, 3],
  [READ_PAGE, 3],
]);

/** Speaks STK500 as an Uno's Optiboot does. Resolves with the flash memory when the loader leaves. */
export function bootloader(device: Duplex) {
  const flash = new Uint8Array(32768).fill(0xff);
  let unread = Buffer.alloc(0);
  let address = 0;
  return new Promise<Uint8Array>((resolve, reject) => {
    device.on('data', function onData(chunk: Buffer) {
      unread = Buffer.concat([unread, chunk]);
      for (;;) {
        const [command] = unread;
        const length = unread.length > 2 ? unread.readUInt16BE(1) : 0;
        const end = 1 + (ARGUMENTS.get(command) ?? 0) + (command === WRITE_PAGE ? length : 0);
        if (unread.length <= end) return;
        if (unread[end] !== END) return reject(new Error(`out of step at command ${command}`));
        let reply: Iterable<number> = [];
        if (command === GET_PARAMETER) reply = [4];
        if (command === UNIVERSAL) reply = [0];
        if (command === READ_SIGNATURE) reply = SIGNATURE;
        if (command === LOAD_ADDRESS) address = 2 * unread.readUInt16LE(1);
        if (command === WRITE_PAGE) flash.set(unread.subarray(4, end), address);
        if (command === READ_PAGE) reply = flash.subarray(address, address + length);
        device.write(Uint8Array.of(IN_SYNC, ...reply, OK));
        unread = unread.subarray(end + 1);
        if (command !== LEAVE) continue;
        device.off('data', onData);
        return resolve(flash);
      }
    });
  });
}
