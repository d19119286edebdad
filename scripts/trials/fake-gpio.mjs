// Preloaded into the CLI: moves /sys/class/gpio, /dev/gpiochipN and the device tree into FAKE_GPIO_ROOT,
// and does what the kernel does on `export` and `unexport`. Each write to a pin is added to `writes`.
import fs from 'node:fs';

const root = process.env.FAKE_GPIO_ROOT;
const gpio = `${root}/sys/class/gpio`;
const {
  refused = [],
  folders = {},
  breaks,
} = JSON.parse(fs.readFileSync(`${root}/kernel.json`, 'utf8'));
const real = { ...fs };
const moved = (path) =>
  /^\/(sys\/class\/gpio|proc\/device-tree|dev$|dev\/gpiochip)/.test(path) ? root + path : path;
const fail = (code) => {
  throw Object.assign(new Error(code), { code });
};
const opened = new Map();

for (const name of ['existsSync', 'readdirSync', 'readFileSync', 'accessSync']) {
  fs[name] = (path, ...rest) => real[name](moved(path), ...rest);
}
fs.openSync = (path, ...rest) => {
  const descriptor = real.openSync(moved(path), ...rest);
  opened.set(descriptor, /gpio\/([^/]+)\/value$/.exec(path)?.[1]);
  return descriptor;
};
fs.writeSync = (descriptor, data, ...rest) => {
  const pin = opened.get(descriptor);
  if (pin !== undefined && pin === breaks) fail('EIO');
  if (pin !== undefined)
    real.appendFileSync(`${root}/writes`, `${pin}=${data} ${process.hrtime.bigint()}\n`);
  return real.writeSync(descriptor, data, ...rest);
};
fs.writeFileSync = (path, data, ...rest) => {
  const folder = `${gpio}/${folders[data] ?? `gpio${data}`}`;
  if (path === '/sys/class/gpio/unexport')
    return real.existsSync(folder) ? real.rmSync(folder, { recursive: true }) : fail('EINVAL');
  if (path !== '/sys/class/gpio/export') return real.writeFileSync(moved(path), data, ...rest);
  if (refused.includes(Number(data)) || real.existsSync(folder)) fail('EBUSY');
  real.mkdirSync(folder);
  for (const file of ['value', 'direction', 'active_low'])
    real.writeFileSync(`${folder}/${file}`, '0');
};
