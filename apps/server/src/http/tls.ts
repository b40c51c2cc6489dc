import { createPrivateKey, X509Certificate } from "node:crypto";
import { readFileSync } from "node:fs";
import { createSecureContext, Server } from "node:tls";
import { type Logger, messageOf, OrzoError } from "@orzo/core";
import type { FastifyInstance } from "fastify";
import type { Settings } from "../config/schema.ts";

function readPem<Parsed>(setting: string, path: string, what: string, parse: (pem: string) => Parsed) {
  let problem = "cannot be read";
  try {
    const pem = readFileSync(path, "utf8").replace(/^\ufeff/, "");
    problem = `does not hold ${what}`;
    return { pem, parsed: parse(pem) };
  } catch (error) {
    throw new OrzoError("invalid", `${setting}: ${path} ${problem} (${(error as NodeJS.ErrnoException).code})`);
  }
}

/** Null if TLS is off. */
export function readTlsFiles(settings: Settings): { cert: string; key: string } | null {
  const { "api.tls_cert": certPath, "api.tls_key": keyPath } = settings;
  if (!certPath && !keyPath) return null;
  if (!certPath || !keyPath) throw new OrzoError("invalid", "TLS needs both api.tls_cert and api.tls_key");
  const cert = readPem("api.tls_cert", certPath, "a PEM certificate", (pem) => new X509Certificate(pem));
  const key = readPem("api.tls_key", keyPath, "a PEM key without a passphrase", (pem) =>
    createPrivateKey({ key: pem, passphrase: "" }),
  );
  if (!cert.parsed.checkPrivateKey(key.parsed)) {
    throw new OrzoError("invalid", `api.tls_key: ${keyPath} is not the key of the first certificate in ${certPath}`);
  }
  const files = { cert: cert.pem, key: key.pem };
  try {
    createSecureContext(files);
  } catch (error) {
    throw new OrzoError("invalid", `api.tls_cert: ${certPath} cannot be used: ${messageOf(error)}`);
  }
  return files;
}

/** On SIGHUP, new connections get the certificate that is then in the files. Bad files leave the old one in use. */
export function reloadTlsOnHangup(app: FastifyInstance, settings: Settings, log: Logger): void {
  const { server } = app;
  if (!(server instanceof Server)) return;
  const reload = () => {
    try {
      server.setSecureContext({ ...readTlsFiles(settings) });
      log.info({}, "Reloaded the TLS certificate");
    } catch (error) {
      log.error({ reason: messageOf(error) }, "Kept the old TLS certificate");
    }
  };
  process.on("SIGHUP", reload);
  app.addHook("onClose", async () => void process.off("SIGHUP", reload));
}
