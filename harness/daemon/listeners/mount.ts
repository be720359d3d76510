import type { IncomingMessage, Server, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import type { Cancel } from '../../time/clock.js';

/** Each returns whether it has taken the request. */
export interface Routes {
  request(request: IncomingMessage, response: ServerResponse): boolean;
  /** `isShared` says that the server has other WebSockets too. */
  upgrade(request: IncomingMessage, stream: Socket, head: Buffer, isShared: boolean): boolean;
}

type Emit = (name: string, ...args: unknown[]) => boolean;

const declined = new WeakSet<IncomingMessage>();

/**
 * With no listener for upgrades, Node treats one as an ordinary request, as HTTP clients that always offer `h2c` expect.
 * Adding a listener turns that off, so this one has the server parse the request again without its Upgrade header.
 */
function declineUpgrade(this: Server, request: IncomingMessage, stream: Socket, head: Buffer): void {
  // Every daemon on this server has added it, and only the first call may act.
  if (isShared(this) || declined.has(request)) return;
  declined.add(request);
  const { method = 'GET', url = '/', httpVersion, rawHeaders } = request;
  const fields = rawHeaders.flatMap((name, index) =>
    index % 2 === 1 || /^upgrade$/i.test(name) ? [] : `${name}: ${rawHeaders[index + 1] ?? ''}\r\n`,
  );
  const again = `${method} ${url} HTTP/${httpVersion}\r\n${fields.join('')}\r\n`;
  stream.unshift(Buffer.concat([Buffer.from(again, 'latin1'), head]));
  this.emit('encrypted' in stream ? 'secureConnection' : 'connection', stream);
}

function isShared(server: Server): boolean {
  return server.listeners('upgrade').some((listener) => listener !== declineUpgrade);
}

/**
 * Puts routes in front of a server's own listeners, those added later too. One more listener would not do: every
 * listener gets every request, and frameworks and WebSocket servers answer the ones that they do not know.
 */
export function mount(server: Server, routes: Routes): Cancel {
  const emit = server.emit.bind(server) as Emit;
  let isMounted = true;

  function takesUpgrade(request: IncomingMessage, stream: Socket, head: Buffer): boolean {
    return routes.upgrade(request, stream, head, isShared(server));
  }

  const intercept: Emit = (name, ...args) => {
    if (isMounted && name === 'request' && routes.request(...(args as Parameters<Routes['request']>))) return true;
    if (isMounted && name === 'upgrade' && takesUpgrade(...(args as Parameters<typeof takesUpgrade>))) return true;
    return emit(name, ...args);
  };
  server.emit = intercept as Server['emit'];
  server.on('upgrade', declineUpgrade);

  return () => {
    // The wrapper stays, since another may have been put around it.
    if (isMounted) server.off('upgrade', declineUpgrade);
    isMounted = false;
  };
}
