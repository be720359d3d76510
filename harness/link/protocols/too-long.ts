/** Why a board with this limit cannot take the message, if it cannot. */
export function tooLong(text: string, maxBytes: number): string | undefined {
  const length = Buffer.byteLength(text);
  return length > maxBytes ? `a message of ${length} bytes is too long for a board that takes ${maxBytes}` : undefined;
}
