const [SE, SB, IAC] = [240, 250, 255];
export const [WILL, WONT, DO, DONT] = [251, 252, 253, 254];

export interface TelnetListener {
  data(bytes: Uint8Array): void;
  option(verb: number, option: number): void;
  /** The option comes first. */
  subnegotiation(bytes: readonly number[]): void;
}

// Only a signature is longer, and none is asked for.
const LONGEST_SUBNEGOTIATION = 64;

export function telnetData(bytes: Iterable<number>): Uint8Array {
  return Uint8Array.from([...bytes].flatMap((byte) => (byte === IAC ? [IAC, IAC] : byte)));
}

export function telnetOption(verb: number, option: number): Uint8Array {
  return Uint8Array.of(IAC, verb, option);
}

export function telnetSubnegotiation(bytes: readonly number[]): Uint8Array {
  return Uint8Array.of(IAC, SB, ...telnetData(bytes), IAC, SE);
}

/** Takes a binary Telnet stream in any pieces, and tells its parts in their order. */
export function telnetDecoder(listener: TelnetListener): (chunk: Uint8Array) => void {
  let escaped = false;
  let verb: number | undefined;
  let inner: number[] | undefined;
  const data: number[] = [];
  const flush = (): void => {
    if (data.length > 0) listener.data(Uint8Array.from(data.splice(0)));
  };
  const keep = (byte: number): void => {
    if (!inner) data.push(byte);
    else if (inner.length < LONGEST_SUBNEGOTIATION) inner.push(byte);
  };
  const command = (byte: number): void => {
    flush();
    if (byte === SE && inner) listener.subnegotiation(inner);
    inner = byte === SB ? [] : undefined;
    if (byte >= WILL) verb = byte;
  };
  return (chunk) => {
    for (const byte of chunk) {
      if (verb !== undefined) {
        listener.option(verb, byte);
        verb = undefined;
      } else if (escaped) {
        escaped = false;
        if (byte === IAC) keep(byte);
        else command(byte);
      } else if (byte === IAC) escaped = true;
      else keep(byte);
    }
    flush();
  };
}
