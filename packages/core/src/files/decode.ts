// The console imports this, so it needs nothing of Node's.

function unicodeEncodingOf([first, second]: Uint8Array): string {
  if ((first === 0xff && second === 0xfe) || second === 0) return "utf-16le";
  return (first === 0xfe && second === 0xff) || first === 0 ? "utf-16be" : "utf-8";
}

const PIECE_LENGTH = 1 << 16;

/** Without a byte order mark, and with line feeds for any line ends. */
export function tidyText(given: string): string {
  const text = given.replace(/^\ufeff/, "");
  if (!text.includes("\r")) return text;
  // Replacing them all at once takes some 40 bytes of memory for each line.
  const pieces: string[] = [];
  for (let from = 0, to = 0; from < text.length; from = to) {
    to = from + PIECE_LENGTH + (text.startsWith("\r\n", from + PIECE_LENGTH - 1) ? 1 : 0);
    pieces.push(text.slice(from, to).split(/\r\n?/).join("\n"));
  }
  return pieces.join("");
}

/** UTF-8 or UTF-16, with a byte order mark or not, and any line ends. Other bytes become U+FFFD. */
export const decodeText = (bytes: Uint8Array): string =>
  tidyText(new TextDecoder(unicodeEncodingOf(bytes)).decode(bytes));

const WESTERN = "windows-1252";

function decodeAs(name: string, bytes: Uint8Array): DecodedFile {
  const decoder = new TextDecoder(name);
  // Unless it streams, Node 20 takes Windows-1252 for Latin-1, and loses the euro sign and typographic quotes.
  return {
    text: tidyText(decoder.decode(bytes, { stream: decoder.encoding === WESTERN })),
    encoding: decoder.encoding,
  };
}

export function isEncoding(name: string): boolean {
  try {
    return Boolean(new TextDecoder(name));
  } catch {
    return false;
  }
}

/** Other scripts come as whole words of high bytes, and Central European letters as signs inside words. */
const NOT_WESTERN = /[\x80-\x9f]|[À-ÿ]{4}|[^\0-\x7f]{6}|[a-z][¹³¾¿¼£¥¯][a-z]/;
const VALID_BEYOND_ASCII = /[^\0-\x7f\ufffd]/;

export interface DecodedFile {
  text: string;
  encoding: string;
}

/**
 * A file that a person saved: Unicode as for `decodeText`, or else Windows-1252 if it looks like Western text. In any
 * other code page, unless `encoding` names it, what is not ASCII becomes U+FFFD, for the reader to refuse where it counts.
 */
export function decodeFile(bytes: Uint8Array, encoding?: string): DecodedFile {
  if (encoding) return decodeAs(encoding, bytes);
  const unicode = { text: decodeText(bytes), encoding: unicodeEncodingOf(bytes) };
  if (unicode.encoding !== "utf-8" || !unicode.text.includes("\ufffd")) return unicode;
  if (VALID_BEYOND_ASCII.test(unicode.text)) return unicode;
  const western = decodeAs(WESTERN, bytes);
  // The second is a U+FFFD that the file really holds, in UTF-8.
  return NOT_WESTERN.test(western.text) || western.text.includes("ï¿½") ? unicode : western;
}

/** What to tell the user of a file whose encoding was a guess. */
export const guessWarning = (name: string, { encoding }: DecodedFile): string | undefined =>
  encoding === WESTERN ? `${name} is not in UTF-8, and is read as Windows-1252` : undefined;
