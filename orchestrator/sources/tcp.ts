import { once } from 'node:events';
import { type AddressInfo, createServer, type Server, Socket } from 'node:net';
import { messageOf, systemCode, WeftError } from '../core/errors.js';
import { type Link, streamLink } from './link.js';
import { Absent } from './reconnect.js';

export const LOOPBACK = '127.0.0.1';
export const MAX_CONNECTIONS = 64;
const DIAL_TIMEOUT_MS = 3000;

export interface Address {
  readonly host: string;
  readonly port: number;
}

/** `HOST:PORT`, `[IPv6]:PORT` or `:PORT`, which is loopback. `spec` is for the error message. */
export function parseAddress(text: string, spec: string): Address {
  const [, host, port] = /^(?:\/\/)?(\[[^\]]+\]|[^:/]*):(\d{1,5})\/?$/.exec(text) ?? [];
  if (!(Number(port) < 65536)) throw new WeftError('usage', `${spec}: expected HOST:PORT`);
  return { host: host.replace(/^\[|\]$/g, '') || LOOPBACK, port: Number(port) };
}

export function formatAddress({ host, port }: Address): string {
  return `${host.includes(':') ? `[${host}]` : host}:${port}`;
}

export async function dial(address: Address, signal: AbortSignal): Promise<Link> {
  const where = formatAddress(address);
  const socket = new Socket().setNoDelay();
  const timer = setTimeout(() => socket.destroy(new Error('no answer')), DIAL_TIMEOUT_MS);
  const link = streamLink(where, socket);
  try {
    await once(socket.connect(address), 'connect', { signal });
    return link;
  } catch (error) {
    socket.destroy();
    const cause = systemCode(error) === 'ECONNREFUSED' ? 'nothing listens there' : messageOf(error);
    throw new Absent(`${where}: ${cause}`);
  } finally {
    clearTimeout(timer);
  }
}

/** Starts any server listening, with plain words for the usual faults. Returns the port that it got. */
export async function bind(server: Server, address: Address): Promise<Address> {
  try {
    await once(server.listen(address), 'listening');
  } catch (error) {
    const causes: Record<string, string> = {
      EADDRINUSE: 'the port is in use',
      EACCES: 'permission denied; choose a port above 1023',
      EADDRNOTAVAIL: 'that is no address of this computer',
    };
    const cause = causes[systemCode(error) ?? ''] ?? messageOf(error);
    throw new WeftError('device', `cannot listen on ${formatAddress(address)}: ${cause}`);
  }
  return { host: address.host, port: (server.address() as AddressInfo).port };
}

export interface Listener {
  readonly address: Address;
  /** Stops listening, and waits for each link's handler to end. */
  close(): Promise<void>;
}

/** Hands each incoming connection to `onLink`, which closes it. */
export async function listen(
  address: Address,
  onLink: (link: Link) => Promise<unknown>,
): Promise<Listener> {
  const handlers = new Set<Promise<unknown>>();
  const server = createServer({ noDelay: true }, (socket) => {
    const where = formatAddress({ host: socket.remoteAddress ?? '', port: socket.remotePort ?? 0 });
    const handler = onLink(streamLink(where, socket)).finally(() => handlers.delete(handler));
    handlers.add(handler);
  });
  server.maxConnections = MAX_CONNECTIONS;
  return {
    address: await bind(server, address),
    async close() {
      server.close();
      await Promise.all(handlers);
    },
  };
}
