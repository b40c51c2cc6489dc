// Runs Debian's Keystone on SQLite, on a free loopback port.
import { execFile, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";

export const hasKeystone = spawnSync("sh", ["-c", "command -v keystone-manage"]).status === 0;

/** Every user's password is their name and this. */
export const passwordOf = (name: string) => `${name}-long-password`;

const configuration = (folder: string) => `
[DEFAULT]
log_file = ${folder}/keystone.log
[database]
connection = sqlite:///${folder}/keystone.db
[fernet_tokens]
key_repository = ${folder}/keys
[fernet_receipts]
key_repository = ${folder}/keys
[identity]
password_hash_rounds = 4
`;

export async function startKeystone() {
  const folder = mkdtempSync(join(tmpdir(), "orzo-keystone-"));
  const file = join(folder, "keystone.conf");
  writeFileSync(file, configuration(folder));
  mkdirSync(join(folder, "keys"), { mode: 0o700 });
  const manage = (...args: string[]) => promisify(execFile)("keystone-manage", ["--config-file", file, ...args]);
  const owner = ["--keystone-user", String(process.getuid?.()), "--keystone-group", String(process.getgid?.())];
  // Keystone keeps a read open while it creates a role, which without WAL locks it out of its own database.
  const useWal = "import sqlite3, sys; sqlite3.connect(sys.argv[1]).execute('PRAGMA journal_mode = WAL')";
  await promisify(execFile)("/usr/bin/python3", ["-c", useWal, join(folder, "keystone.db")]);
  await Promise.all([manage("db_sync"), manage("fernet_setup", ...owner)]);
  await manage("bootstrap", "--bootstrap-password", passwordOf("admin"));

  const child = spawn("keystone-wsgi-public", ["--host", "127.0.0.1", "--port", "0", "--", "--config-file", file], {
    env: { ...process.env, PYTHONUNBUFFERED: "1" },
  });
  const exited = once(child, "close");
  let output = "";
  const port = await new Promise<string>((resolve, reject) => {
    const read = (text: Buffer) => {
      output = (output + text).slice(-10_000);
      const found = /Available at http:\/\/.*:(\d+)\//.exec(output);
      if (found) resolve(found[1]);
    };
    child.stdout.on("data", read);
    child.stderr.on("data", read);
    exited.then(() => reject(new Error(`Keystone did not start:\n${output}`)), reject);
  });
  const url = `http://127.0.0.1:${port}/v3`;

  async function call(method: string, path: string, body?: unknown, headers: Record<string, string> = {}) {
    const init = { method, headers: { "content-type": "application/json", ...headers }, body: JSON.stringify(body) };
    const reply = await fetch(url + path, init);
    const text = await reply.text();
    if (!reply.ok) throw new Error(`Keystone refused ${method} ${path}: ${text}`);
    return { token: reply.headers.get("x-subject-token") ?? "", body: text && JSON.parse(text) };
  }

  /** `scope` is a project's name, or a scope as Keystone's API spells it. */
  async function tokenOf(name: string, scope?: string | object) {
    const domain = { id: "default" };
    const identity = { methods: ["password"], password: { user: { name, domain, password: passwordOf(name) } } };
    const auth = { identity, scope: typeof scope === "string" ? { project: { name: scope, domain } } : scope };
    return (await call("POST", "/auth/tokens?nocatalog", { auth })).token;
  }

  const asAdmin = { "x-auth-token": await tokenOf("admin", "admin") };
  const ids = new Map<string, string>();

  /** The id of a user, project or role, which is created if there is none. */
  async function idOf(kind: "user" | "project" | "role", name: string): Promise<string> {
    const key = `${kind} ${name}`;
    if (!ids.has(key)) {
      const [found] = (await call("GET", `/${kind}s?name=${name}`, undefined, asAdmin)).body[`${kind}s`];
      const fresh = { [kind]: { name, password: kind === "user" ? passwordOf(name) : undefined } };
      ids.set(key, (found ?? (await call("POST", `/${kind}s`, fresh, asAdmin)).body[kind]).id);
    }
    return ids.get(key) as string;
  }

  return {
    url,
    idOf,
    tokenOf,
    /** `where` is a project's name, or "/system" or "/domains/default". */
    async grant(user: string, role: string, where: string) {
      const scope = where.startsWith("/") ? where : `/projects/${await idOf("project", where)}`;
      const path = `${scope}/users/${await idOf("user", user)}/roles/${await idOf("role", role)}`;
      await call("PUT", path, undefined, asAdmin);
    },
    async addEndpoint(type: string, address: string) {
      const { service } = (await call("POST", "/services", { service: { type, name: type } }, asAdmin)).body;
      await call(
        "POST",
        "/endpoints",
        { endpoint: { service_id: service.id, interface: "public", url: address } },
        asAdmin,
      );
    },
    revoke: (token: string) => call("DELETE", "/auth/tokens", undefined, { ...asAdmin, "x-subject-token": token }),
    disable: async (user: string) =>
      call("PATCH", `/users/${await idOf("user", user)}`, { user: { enabled: false } }, asAdmin),
    /** SIGSTOP makes it accept connections and never answer. */
    signal: (name: NodeJS.Signals) => child.kill(name),
    async stop() {
      child.kill("SIGKILL");
      await exited;
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
