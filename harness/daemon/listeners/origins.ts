import type { IncomingMessage } from 'node:http';
import { isIP } from 'node:net';
import { UsageError } from '../../base/errors.js';

export const ORIGIN_FORM = 'an origin such as "https://panel.example:8443", without a path, or "*"';

const LOOPBACK = /^(localhost|127(\.\d+){3}|\[::1\])$/;

/** An entry of `origins` as a browser would send it, or undefined if none ever would. */
export function toOrigin(text: string): string | undefined {
  if (text === '*' || text === 'null') return text;
  if (!URL.canParse(text)) return undefined;
  const { protocol, host, href } = new URL(text);
  const origin = `${protocol}//${host}`;
  return host && !/\*|^wss?:/.test(origin) && [origin, `${origin}/`].includes(href) ? origin : undefined;
}

/** The origin of the page that caused a request, if one did. Browsers leave `Origin` out of some GETs. */
export function pageOf({ headers }: IncomingMessage): string | undefined {
  if (headers.origin !== undefined) return headers.origin;
  if (headers.referer !== undefined) return URL.canParse(headers.referer) ? new URL(headers.referer).origin : 'null';
  return ['cross-site', 'same-site'].includes(String(headers['sec-fetch-site'])) ? 'null' : undefined;
}

/** Whether the page came from this very server. Without TLS a name proves nothing: its owner can point it anywhere. */
function isOwn({ protocol, host, hostname }: URL, { headers, socket }: IncomingMessage): boolean {
  if (host !== headers.host) return false;
  return 'encrypted' in socket ? protocol === 'https:' : isIP(hostname.replace(/^\[|\]$/g, '')) !== 0;
}

/** Any web page may send requests to loopback. Only the origin that the browser reports tells pages apart. */
export function originCheck(origins: readonly string[]): (request: IncomingMessage) => boolean {
  if (!Array.isArray(origins)) throw new UsageError('The option "origins" must be a list');
  const allowed = new Set(
    origins.map((text: string) => {
      const origin = toOrigin(text);
      if (origin === undefined) throw new UsageError(`Each of "origins" must be ${ORIGIN_FORM}, not "${text}"`);
      return origin;
    }),
  );
  return (request) => {
    const page = pageOf(request);
    if (page === undefined || allowed.has('*') || allowed.has(page)) return true;
    if (!URL.canParse(page)) return false;
    const url = new URL(page);
    return LOOPBACK.test(url.hostname) || isOwn(url, request);
  };
}
