// The console imports this, so it needs nothing of Node's.

function encodingOf([first, second]: Uint8Array): string {
  if ((first === 0xff && second === 0xfe) || second === 0) return "utf-16le";
  return (first === 0xfe && second === 0xff) || first === 0 ? "utf-16be" : "utf-8";
}

/**
 * UTF-8 or UTF-16, with a byte order mark or not, and any line ends. Bytes of a legacy code page become U+FFFD, which
 * is harmless in comments.
 */
export const decodeText = (bytes: Uint8Array): string =>
  new TextDecoder(encodingOf(bytes)).decode(bytes).replace(/\r\n?/g, "\n");
