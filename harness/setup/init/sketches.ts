import { basename, dirname, join } from 'node:path';
import { filesUnder, isWithin, readBytes } from '../../config/files.js';
import type { Firmware } from '../../config/index.js';
import { decodeText } from '../../base/text.js';

const SOURCE = /\.(ino|c|cpp|h|hpp)$/;
/** A string or a character, which stays, or a comment, which goes. */
const LITERAL_OR_COMMENT = /("(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*')|\/\/.*|\/\*[^]*?\*\//g;
const FRAMINGS = { BL_LINES_CRC: 'lines+crc', BL_LENGTH: 'length', BL_JSONET: 'jsonet' } as const;

export interface FoundSketches {
  /** The folders that are firmware. */
  folders: string[];
  /** Sketch files that no toolchain takes, since none in their folder has its name. */
  misnamed: string[];
}

/** The examples of the project's libraries are not its own sketches. */
export function findSketches(places: string[], libraries: string[]): FoundSketches {
  const files = [...new Set(places.flatMap((place) => filesUnder(place, libraries)))];
  const marksFirmware = (file: string): boolean =>
    ['firmware.jsonc', `${basename(dirname(file))}.ino`].includes(basename(file));
  const folders = [...new Set(files.filter(marksFirmware).map(dirname))];
  const misnamed = files.filter((file) => file.endsWith('.ino') && !folders.includes(dirname(file)));
  return { folders, misnamed };
}

/** What a sketch's sources tell of its serial line. */
export interface Line extends Partial<Pick<Firmware, 'framing' | 'baud'>> {
  protocol: Firmware['protocol'];
  /** It opens Serial at a rate that is no one constant. */
  baudUnknown: boolean;
}

export function readLine(folder: string): Line {
  // What Arduino compiles: the folder itself, and all below its src.
  const files = filesUnder(folder).filter(
    (file) => SOURCE.test(file) && (dirname(file) === folder || isWithin(join(folder, 'src'), file)),
  );
  const code = files.map((file) => decodeText(readBytes(file)).replace(LITERAL_OR_COMMENT, '$1 ')).join('\n');
  const rates = new Set(
    [...code.matchAll(/\bSerial\s*\.\s*begin\s*\(([^,;]*?)(?:,|\)\s*[;,])/g)].map(([, rate = '']) =>
      valueOf(rate, code),
    ),
  );
  const baud = rates.size === 1 ? [...rates][0] : undefined;
  return { ...protocolOf(code), ...(baud !== undefined && { baud }), baudUnknown: rates.size > 0 && !baud };
}

function protocolOf(code: string): Pick<Line, 'protocol' | 'framing'> {
  if (/#\s*include\s*[<"]ArduinoJetPeer\.h/.test(code)) return { protocol: 'jet', framing: 'length' };
  if (/#\s*include\s*[<"](ezshet|uSHET|shet)\.h/.test(code)) return { protocol: 'shet' };
  if (!/\bbl_(jet_)?begin(_io)?\s*\(|\\"method\\"\s*:\s*\\"add\\"/.test(code)) return { protocol: 'text' };
  const [named, ...others] = Object.entries(FRAMINGS).filter(([macro]) => new RegExp(`\\b${macro}\\b`).test(code));
  return { protocol: 'jet', ...(named && others.length === 0 && { framing: named[1] }) };
}

/** A number, or a name that the code gives one value. */
function valueOf(expression: string, code: string, followed: string[] = []): number | undefined {
  const text = expression.replace(/^[\s(]+|[\s)]+$/g, '');
  const digits = /^([1-9]\d*)[ul]*$/i.exec(text)?.[1];
  if (digits !== undefined) return Number(digits);
  if (!/^[a-z_]\w*$/i.test(text) || followed.includes(text)) return undefined;
  const definition = new RegExp(`#\\s*define\\s+${text}[ \\t]+(.*)|\\b${text}\\s*=(?!=)([^;,]*)`, 'g');
  const values = new Set(
    [...code.matchAll(definition)].map(([, macro, variable]) =>
      valueOf(macro ?? variable ?? '', code, [...followed, text]),
    ),
  );
  return values.size === 1 ? [...values][0] : undefined;
}
