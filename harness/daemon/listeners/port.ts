import { once } from 'node:events';
import type { AddressInfo, Server, Socket } from 'node:net';
import { EnvironmentError, toError, UsageError } from '../../base/errors.js';

/** A port that is being listened on. */
export interface Port {
  readonly address: AddressInfo;
  /** Also ends its sockets, even those that never got as far as a message. */
  close(): Promise<void>;
}

const REASONS: Partial<Record<string, string>> = {
  EADDRINUSE: 'the port is in use. Stop what holds it, or choose another (0 picks a free one)',
  EACCES: 'this user may not use that port',
  EADDRNOTAVAIL: 'that is not an address of this machine',
};

export async function bind(server: Server, kind: string, host: string, port: number): Promise<Port> {
  // Node would take a string for the path of a Unix socket, and an empty host for every interface.
  if (!Number.isInteger(port) || port < 0 || port > 65535) {
    throw new UsageError(`The ${kind} port must be a whole number from 0 to 65535, not ${port}`);
  }
  if (!host) throw new UsageError('The host to listen on is empty');

  const sockets = new Set<Socket>();
  server.on('connection', (socket) => sockets.add(socket.on('close', () => sockets.delete(socket))));
  try {
    await once(server.listen({ host, port }), 'listening');
  } catch (cause) {
    const { code = '', message }: NodeJS.ErrnoException = toError(cause);
    throw new EnvironmentError(`Cannot listen for ${kind} on ${host}:${port}: ${REASONS[code] ?? message}`, { cause });
  }
  // A failed accept, as when file descriptors run out, affects one client. With no listener it would end the process.
  server.on('error', () => undefined);

  return {
    address: server.address() as AddressInfo,
    close: () =>
      new Promise((resolve) => {
        server.close(() => resolve());
        for (const socket of sockets) socket.destroy();
      }),
  };
}
