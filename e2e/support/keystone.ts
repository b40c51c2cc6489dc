// Runs Debian's Keystone on SQLite, on a free loopback port.
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { keystoneFolder, passwordOf } from "../../scripts/lib/keystone.mjs";

export const hasKeystone = spawnSync("sh", ["-c", "command -v keystone-manage"]).status === 0;

export { passwordOf };

export async function startKeystone() {
  const { file, remove } = await keystoneFolder();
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
    async applicationCredentialOf(user: string, project: string) {
      const path = `/users/${await idOf("user", user)}/application_credentials`;
      const headers = { "x-auth-token": await tokenOf(user, project) };
      const { body } = await call("POST", path, { application_credential: { name: "orzo" } }, headers);
      return body.application_credential as { id: string; secret: string };
    },
    remove: async (kind: "user" | "project", name: string) =>
      call("DELETE", `/${kind}s/${await idOf(kind, name)}`, undefined, asAdmin),
    revoke: (token: string) => call("DELETE", "/auth/tokens", undefined, { ...asAdmin, "x-subject-token": token }),
    disable: async (user: string) =>
      call("PATCH", `/users/${await idOf("user", user)}`, { user: { enabled: false } }, asAdmin),
    /** SIGSTOP makes it accept connections and never answer. */
    signal: (name: NodeJS.Signals) => child.kill(name),
    async stop() {
      child.kill("SIGKILL");
      await exited;
      remove();
    },
  };
}
