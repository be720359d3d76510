import { createServer, type Server, type Socket } from 'node:net';
import type { Framing } from '../../link/framings/framing.js';
import { socketWire } from '../../link/transports/socket-wire.js';
import { type Accept, type Admit, decideAdmission, visitorOn } from './admission.js';

interface TcpOptions {
  readonly via: 'tcp' | 'shet';
  readonly framing: Framing;
  readonly messageBytes: number;
  readonly admit: Admit | undefined;
}

/**
 * A web page can send an HTTP request here, with messages in its body. It never gets that far: the request's first line
 * is neither a frame nor a SHET message, and ends the connection.
 */
export function tcpServer({ via, framing, messageBytes, admit }: TcpOptions, accept: Accept): Server {
  const dialect = via === 'shet' ? via : undefined;
  async function admitSocket(socket: Socket): Promise<void> {
    socket.on('error', () => undefined);
    const admitted = await decideAdmission(admit, visitorOn(socket, via));
    if (!admitted || socket.destroyed) return void socket.destroy();
    accept((listener) => socketWire(socket.resume(), framing, messageBytes, listener), { ...admitted, dialect });
  }
  return createServer({ pauseOnConnect: true }, (socket) => void admitSocket(socket));
}
