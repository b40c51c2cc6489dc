import { createHash } from "node:crypto";
import { existsSync, readFileSync } from "node:fs";
import { join, sep } from "node:path";
import fastifyStatic from "@fastify/static";
import type { FastifyInstance, FastifyReply, FastifyRequest } from "fastify";

/** The build puts the console beside the server's bundle. */
const CONSOLE_FOLDER = join(import.meta.dirname, "..", "console");

const INLINE_SCRIPT = /<script(?![^>]*\ssrc=)[^>]*>(.*?)<\/script>/gs;

/** Next's pages start from inline scripts. Naming those by hash lets no other inline script run. */
function contentPolicyOf(page: string): string {
  const hashes = Array.from(
    readFileSync(page, "utf8").matchAll(INLINE_SCRIPT),
    ([, script]) => `'sha256-${createHash("sha256").update(script).digest("base64")}'`,
  );
  return [
    "default-src 'self'",
    ["script-src 'self'", ...hashes].join(" "),
    "style-src 'self' 'unsafe-inline'",
    "img-src 'self' data: blob:",
    "base-uri 'none'",
    "form-action 'self'",
    "frame-ancestors 'none'",
  ].join("; ");
}

export const wantsHtml = (request: FastifyRequest): boolean => request.headers.accept?.includes("text/html") ?? false;

export async function serveConsole(app: FastifyInstance): Promise<void> {
  await app.register(fastifyStatic, {
    root: CONSOLE_FOLDER,
    redirect: true,
    cacheControl: false,
    suppressWarning: true,
    setHeaders(reply, path) {
      const namedByContent = path.includes(`${sep}_next${sep}static${sep}`);
      reply.header("cache-control", namedByContent ? "public, max-age=31536000, immutable" : "no-cache");
      if (path.endsWith(".html")) reply.header("content-security-policy", contentPolicyOf(path));
    },
  });
}

export function sendConsolePage(reply: FastifyReply, page: `${string}.html`): FastifyReply {
  if (existsSync(join(CONSOLE_FOLDER, page))) return reply.sendFile(page);
  return reply.code(404).type("text/plain").send("This build has no console. `npm run build` makes it.\n");
}
