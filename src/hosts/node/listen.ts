import { once } from 'node:events';
import type { AddressInfo, Server } from 'node:net';

export const LOOPBACK = '127.0.0.1';

/** Gives the port, which for 0 is one that the system chose. */
export async function listen(server: Server, host: string, port: number): Promise<number> {
  try {
    await once(server.listen(port, host), 'listening');
  } catch (cause) {
    const { code, message } = cause as NodeJS.ErrnoException;
    const reason = code === 'EADDRINUSE' ? 'the port is already in use' : message;
    throw Object.assign(new Error(`Cannot listen on ${host}:${port}: ${reason}`, { cause }), { code });
  }
  return (server.address() as AddressInfo).port;
}

export function defaultPort(): number {
  return readPort(process.env.PORT || 3000, 'PORT');
}

/** From a number, or the text of a flag or variable. `name` says which in the error. */
export function readPort(value: number | string, name: string): number {
  if (/^\d{1,5}$/.test(String(value)) && Number(value) <= 65_535) return Number(value);
  throw new RangeError(`${name} must be a whole number from 0 to 65535, not ${JSON.stringify(value)}`);
}
