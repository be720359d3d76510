import { fromUtf8 } from '../../framings/bytes.js';
import { lineFraming } from '../../framings/lines.js';
import { MAKE_COMMANDS, parseShet, REMOVE_COMMANDS } from './messages.js';

const COMMANDS = ['return', 'register', 'ping', 'get', 'set', 'call', 'raise', 'watch', 'ignore'];
const TO_CLIENTS = ['getprop', 'setprop', 'docall', 'event', 'eventcreated', 'eventdeleted'];
const ANY_COMMAND = [...COMMANDS, ...MAKE_COMMANDS, ...REMOVE_COMMANDS, ...TO_CLIENTS].join('|');
const OPENS_AS_MESSAGE = new RegExp(String.raw`^\[\s*(-?\d+|"[^"]*")\s*,\s*"(${ANY_COMMAND})"`);

/** SHET on a serial line. A line is a message if it opens with an id and a command, so `[1,2]` is console text. */
export const shetLines = lineFraming({
  trailer: () => '\r',
  trailerBytes: 0,
  read(line) {
    if (!OPENS_AS_MESSAGE.test(new TextDecoder().decode(line))) return undefined;
    const message = fromUtf8(line);
    return message !== undefined && parseShet(message) ? { message } : { broken: 'not valid JSON' };
  },
});
