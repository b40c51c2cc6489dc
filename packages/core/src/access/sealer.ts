// Encrypts secrets that Orzo must be able to read again, under a key that is never in the indexer.
import { createCipheriv, createDecipheriv, hkdfSync, randomBytes } from "node:crypto";
import { existsSync, writeFileSync } from "node:fs";
import { messageOf, OrzoError } from "../base/index.ts";
import { readTextFile } from "../files/index.ts";
import { randomToken } from "./secrets.ts";

const VERSION = "v1";
const CIPHER = "aes-256-gcm";
const NONCE_BYTES = 12;
const TAG_BYTES = 16;

export const MIN_KEY_LENGTH = 32;

export interface KeySource {
  /** The setting `secrets.key`. */
  key?: string;
  /** Holds the key where none is given. It is made when the first secret is sealed. */
  file: string;
}

function derive(text: string) {
  const bytes = (use: string, length: number) => Buffer.from(hkdfSync("sha256", text, "", `orzo ${use}`, length));
  return { id: bytes("key id", 4).toString("hex"), bytes: bytes("secrets", 32) };
}

/** A sealed text is `v1.KEY_ID.DATA`, where the data is a nonce, the ciphertext and its tag, in base64url. */
export class Sealer {
  constructor(private readonly source: KeySource) {}

  /** `purpose` names what it belongs to, and it opens for nothing else. */
  seal(text: string, purpose: string): string {
    const key = this.#key() ?? this.#makeKey();
    const nonce = randomBytes(NONCE_BYTES);
    const cipher = createCipheriv(CIPHER, key.bytes, nonce).setAAD(Buffer.from(purpose));
    const data = Buffer.concat([nonce, cipher.update(text), cipher.final(), cipher.getAuthTag()]);
    return [VERSION, key.id, data.toString("base64url")].join(".");
  }

  open(sealed: string, purpose: string): string {
    const [version, keyId, encoded = ""] = sealed.split(".");
    if (version !== VERSION) throw new OrzoError("conflict", "Its secrets were encrypted by a later Orzo");
    const key = this.#key();
    if (key?.id !== keyId) {
      const own = key ? `this node's is ${key.id}` : "this node has none";
      const cure =
        "Set secrets.key to the text of the file secrets.key of the node that saved them, or type them again";
      throw new OrzoError("conflict", `Its secrets are encrypted with the key ${keyId}, but ${own}. ${cure}`);
    }
    try {
      const data = Buffer.from(encoded, "base64url");
      const decipher = createDecipheriv(CIPHER, key.bytes, data.subarray(0, NONCE_BYTES), { authTagLength: TAG_BYTES });
      decipher.setAAD(Buffer.from(purpose)).setAuthTag(data.subarray(-TAG_BYTES));
      return Buffer.concat([decipher.update(data.subarray(NONCE_BYTES, -TAG_BYTES)), decipher.final()]).toString();
    } catch {
      throw new OrzoError("conflict", "Its secrets are damaged. Type them again");
    }
  }

  /** The file is read each time, so one that is copied in counts without a restart. */
  #key() {
    const { key, file } = this.source;
    if (key !== undefined) return derive(key.trim());
    if (!existsSync(file)) return undefined;
    const text = readTextFile(file).trim();
    if (text.length >= MIN_KEY_LENGTH) return derive(text);
    throw new OrzoError("unavailable", `The key in ${file} must have at least ${MIN_KEY_LENGTH} characters`);
  }

  #makeKey() {
    const { file } = this.source;
    const text = randomToken();
    try {
      writeFileSync(file, `${text}\n`, { flag: "wx", mode: 0o600, flush: true });
    } catch (cause) {
      throw new OrzoError("unavailable", `Cannot make the key ${file}: ${messageOf(cause)}`, { cause });
    }
    return derive(text);
  }
}
