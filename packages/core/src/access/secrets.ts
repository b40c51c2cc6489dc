import { createHash, randomBytes, randomInt } from "node:crypto";

/** Letters and digits that can't be mistaken for one another. 22 of them hold 127 bits. */
const ALPHABET = "abcdefghijkmnpqrstuvwxyzABCDEFGHJKLMNPQRSTUVWXYZ23456789";

export const randomPassword = (): string =>
  Array.from({ length: 22 }, () => ALPHABET[randomInt(ALPHABET.length)]).join("");

export const randomToken = (): string => randomBytes(32).toString("base64url");

/** Only hashes are stored, so a copy of the indexer signs nobody in. Tokens are random, so a fast hash will do. */
export const hashOfToken = (token: string): string => createHash("sha256").update(token).digest("base64url");
