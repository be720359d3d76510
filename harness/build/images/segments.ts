/** Bytes at a load address. The AVR tools put flash at 0, and each other memory at an offset of its own. */
export interface Segment {
  address: number;
  bytes: Uint8Array;
}

/** What a parser finds wrong with an image. The message continues a sentence that begins with the file's name. */
export class BadImage extends Error {}
