// A Keystone token opens the whole cloud, so neither the browser nor the indexer holds one. The indexer has it
// encrypted, under a key derived from the session's cookie.
import { createCipheriv, createDecipheriv, createHmac } from "node:crypto";
import type { Micros } from "../../base/index.ts";
import type { Accounts } from "../accounts.ts";
import { hashOfToken, randomToken } from "../secrets.ts";

const CIPHER = "aes-256-gcm";
const TAG_BYTES = 16;
/** Each key encrypts once, so the nonce need not vary. */
const NONCE = Buffer.alloc(12);

const keyOf = (session: string): Buffer => createHmac("sha256", session).update("keystone token").digest();

function seal(token: string, session: string): string {
  const cipher = createCipheriv(CIPHER, keyOf(session), NONCE);
  return Buffer.concat([cipher.update(token), cipher.final(), cipher.getAuthTag()]).toString("base64url");
}

function unseal(sealed: string, session: string): string {
  const bytes = Buffer.from(sealed, "base64url");
  const decipher = createDecipheriv(CIPHER, keyOf(session), NONCE).setAuthTag(bytes.subarray(-TAG_BYTES));
  return Buffer.concat([decipher.update(bytes.subarray(0, -TAG_BYTES)), decipher.final()]).toString();
}

/** Returns the session's cookie. */
export async function keepToken({ database, clock }: Accounts, token: string, expiresAt: Micros): Promise<string> {
  const session = randomToken();
  await database.transaction(async (tx) => {
    await tx.keystoneSession.deleteMany({ where: { expiresAt: { lte: clock() } } });
    await tx.keystoneSession.create({
      data: { tokenHash: hashOfToken(session), sealedToken: seal(token, session), expiresAt },
    });
  });
  return session;
}

export async function keptToken({ database, clock }: Accounts, session: string): Promise<string | null> {
  const row = await database.queries.keystoneSession.findUnique({ where: { tokenHash: hashOfToken(session) } });
  return row && row.expiresAt > clock() ? unseal(row.sealedToken, session) : null;
}

export async function dropToken({ database }: Accounts, session: string): Promise<void> {
  await database.transaction((tx) => tx.keystoneSession.deleteMany({ where: { tokenHash: hashOfToken(session) } }));
}
