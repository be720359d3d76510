import { createServer, type Server, type Socket } from 'node:net';
import type { Framing } from '../../link/framings/framing.js';
import { socketWire } from '../../link/transports/socket-wire.js';
import { type Accept, type Admit, decideAdmission, visitorOn } from './admission.js';
import type { Vigil } from './vigil.js';

interface TcpOptions {
  readonly via: 'tcp' | 'shet';
  readonly framing: Framing;
  readonly messageBytes: number;
  readonly admit: Admit | undefined;
  readonly vigil: Vigil | undefined;
}

/**
 * A web page can send an HTTP request here, with messages in its body. It never gets that far: the request's first line
 * is neither a frame nor a SHET message, and ends the connection.
 */
export function tcpServer({ via, framing, messageBytes, admit, vigil }: TcpOptions, accept: Accept): Server {
  const dialect = via === 'shet' ? via : undefined;
  async function welcome(socket: Socket): Promise<void> {
    socket.on('error', () => undefined);
    const arrival = await decideAdmission(admit, visitorOn(socket, via));
    if (!arrival || socket.destroyed) return void socket.destroy();
    if (vigil) socket.on('data', vigil.noteInput);
    accept((listener) => socketWire(socket.resume(), framing, messageBytes, listener), { ...arrival, dialect });
  }
  return createServer({ pauseOnConnect: true }, (socket) => void welcome(socket));
}
