import { BadImage, type Segment } from './segments.js';

const Type = { data: 0, end: 1, segmentBase: 2, segmentStart: 3, linearBase: 4, linearStart: 5 } as const;
const BYTES_A_LINE = 16;

/** Reads Intel HEX. A record is a length, a 16-bit address, a type, the data and a checksum. */
export function parseHex(text: string): Segment[] {
  const segments: Segment[] = [];
  let base = 0;
  let hasEnded = false;
  for (const [index, line] of text.split(/\r\n|\r|\n/).entries()) {
    const corrupt = (why: string): BadImage => new BadImage(`is corrupt: line ${index + 1} ${why}`);
    const digits = line.trim();
    if (digits === '') continue;
    if (hasEnded) throw corrupt('comes after the end-of-file record');
    if (!/^:([\da-f]{2}){5,}$/i.test(digits)) throw corrupt('is not an Intel HEX record');
    const record = Buffer.from(digits.slice(1), 'hex');
    const bytes = record.subarray(4, -1);
    if (bytes.length !== record[0]) throw corrupt('has the wrong length');
    if (sum(record) !== 0) throw corrupt('has a wrong checksum');

    const type = record[3];
    if (type === Type.data) segments.push({ address: base + record.readUInt16BE(1), bytes });
    else if (type === Type.end) hasEnded = true;
    else if (type === Type.segmentBase && bytes.length === 2) base = bytes.readUInt16BE() * 0x10;
    else if (type === Type.linearBase && bytes.length === 2) base = bytes.readUInt16BE() * 0x10000;
    else if (type !== Type.segmentStart && type !== Type.linearStart) throw corrupt('is of an unknown kind');
  }
  if (!hasEnded) throw new BadImage('is cut short: it has no end-of-file record');
  return segments;
}

export function formatHex(flash: Uint8Array): string {
  const lines: string[] = [];
  for (let address = 0; address < flash.length; address += BYTES_A_LINE) {
    if (address > 0 && address % 0x10000 === 0) lines.push(formatRecord(Type.linearBase, 0, [0, address >> 16]));
    lines.push(formatRecord(Type.data, address, [...flash.subarray(address, address + BYTES_A_LINE)]));
  }
  return [...lines, formatRecord(Type.end, 0, [])].join('');
}

function formatRecord(type: number, address: number, data: number[]): string {
  const record = Buffer.from([data.length, address >> 8, address, type, ...data, 0]);
  record[record.length - 1] = -sum(record);
  return `:${record.toString('hex').toUpperCase()}\n`;
}

function sum(bytes: Uint8Array): number {
  return bytes.reduce((total, byte) => total + byte, 0) & 0xff;
}
