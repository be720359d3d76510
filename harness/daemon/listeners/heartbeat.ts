import type { Socket } from 'node:net';
import type { WebSocket } from 'ws';
import type { Clock } from '../../time/clock.js';

/** Pings are counted rather than time, so that a daemon that was itself stalled does not cut off its clients. */
const MAX_UNANSWERED = 3;

/** Pings a WebSocket until it closes, and cuts it off if it goes silent. Any byte is as good as a pong. */
export function watchHeartbeat(socket: WebSocket, stream: Socket, clock: Clock, interval: number): void {
  let bytesRead = stream.bytesRead;
  let unanswered = 0;
  let cancel = clock.after(interval, beat);
  socket.on('close', () => cancel());

  function beat(): void {
    if (socket.readyState !== socket.OPEN) return;
    // While the daemon holds back its input, a pong could not be read.
    if (stream.bytesRead !== bytesRead || socket.isPaused) unanswered = 0;
    bytesRead = stream.bytesRead;
    if (unanswered++ === MAX_UNANSWERED) return socket.terminate();
    socket.ping();
    cancel = clock.after(interval, beat);
  }
}
