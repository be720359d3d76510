/** For a board whose profile does not say: that of Arduino's AVR core has 64 places, and keeps one free. */
export const DEFAULT_RECEIVE_BUFFER = 63;

/** Puts bytes on the line. With the first part of a frame comes the whole of it. */
export type Transmit = (bytes: Uint8Array, frame?: Uint8Array) => void;

/** A way to keep what is sent to a board within what it can take. */
export interface FlowControl {
  /** `asks` if the board owes an answer to it. */
  send(frame: Uint8Array, asks?: boolean): void;
  /** Bytes have come from the board. */
  heard?(): void;
  /** True if the message was meant for the flow, and for no one else. */
  takes?(text: string): boolean;
  /** How many bytes are waiting. */
  backlog(): number;
  /** Drops what is still waiting. */
  clear(): void;
}

export function bytesIn(frames: readonly Uint8Array[]): number {
  return frames.reduce((sum, frame) => sum + frame.length, 0);
}
