// The server on which the manual's examples run, and a shell in which they reach only that.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { json } from "node:stream/consumers";
import { expect, onTestFinished } from "vitest";
import { mutate } from "../access/requests.ts";
import { basicAuth, startOrzo } from "../support/orzo.ts";
import { writeFiles } from "../support/plugins.ts";
import { exampleOf, ROOT } from "./pages.ts";

export const VM = "bb52e52b-1e42-4751-b3ac-45c52d83ba07";

const JOBS = {
  jobs: [{ id: "job-7", owner: "red$red", user_id: null, name: "mail", state: "ok", size: { bytes: 5 } }],
};

/** `orzo serve` ends once it is running, and curl fails on a refusal. */
const PRELUDE = `set -e -o pipefail
curl() { command curl -q --silent --show-error --fail-with-body "$@"; }
orzo() {
  if [ "$1" != serve ]; then "$NODE" "$PROGRAM" "$@"; return; fi
  "$NODE" "$PROGRAM" "$@" > serve.out &
  until grep -s "Orzo is running" serve.out; do kill -0 $!; sleep 0.1; done
  kill $!; wait $!
}
`;

/** Answers a GET with a list of backup jobs, and keeps what is posted. */
async function startPeer() {
  const posted = [];
  const server = createServer(async (request, response) => {
    if (request.method === "POST") posted.push(await json(request));
    response.end(JSON.stringify(JOBS));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return { url: `http://127.0.0.1:${server.address().port}`, posted, server };
}

/** A VM of the project red with 2 vCPUs, which ran for three hours of January 2026, and a VM and a rack of today. */
async function fill(ask) {
  const text = { type: "string", required: false };
  const attributes = { host: text, flavor_id: text, flavor_name: text, server_group: text, rack: text };
  await ask("POST /v1/resource_type", { name: "instance", attributes });
  const create = async (type, resource, measures) => {
    const metrics = Object.fromEntries(
      Object.keys(measures).map((name) => [name, name === "vcpus" ? { unit: "vcpu" } : {}]),
    );
    const { id } = await ask(`POST /v1/resource/${type}`, { ...resource, metrics });
    await ask("POST /v1/batch/resources/metrics/measures", { [id]: measures });
  };
  const ago = (minutes, value) => ({ timestamp: new Date(Date.now() - minutes * 60_000).toISOString(), value });

  const life = { started_at: "2026-01-10T00:00", ended_at: "2026-01-10T03:00" };
  const hourly = (value) => [0, 1, 2].map((hour) => ({ timestamp: `2026-01-10T0${hour}:00`, value }));
  const january = { id: "january", project_id: "red", flavor_name: "small", ...life };
  await create("instance", january, { vcpus: hourly(2), memory: hourly(512) });

  const web = { id: VM, project_id: "red", host: "web-1", flavor_id: "3", server_group: "web" };
  const measures = { cpu: [ago(20, 100), ago(10, 160)], cpu_util: [ago(10, 90)], "memory.usage": [ago(10, 48)] };
  await create("instance", { ...web, started_at: ago(60).timestamp }, measures);
  await create("generic", { id: "rack-1" }, { power: [ago(10, 230)] });

  const sample = { counter_name: "cpu_util", counter_type: "gauge", counter_unit: "%", counter_volume: 90 };
  await ask("POST /v2/meters/cpu_util", [{ ...sample, resource_id: VM, project_id: "red" }]);
  const cpu = { counter_name: "cpu", counter_type: "cumulative", counter_unit: "ns", counter_volume: 200 };
  await ask("POST /v2/meters/cpu", [{ ...cpu, resource_id: VM, project_id: "red", resource_metadata: { vcpus: 2 } }]);
}

export async function startSite() {
  const folder = writeFiles(mkdtempSync(join(tmpdir(), "orzo-docs-")), {
    "data/plugins/folders.mjs": exampleOf("docs/plugins.md", "import"),
    "projects/red/notes": "12345",
  });
  const peer = await startPeer();
  const orzo = await startOrzo({
    cwd: folder,
    dataDir: join(folder, "data"),
    settings: {
      "polling.namespaces": "central",
      "plugins.options.folders.root": "projects",
      "alarms.allowed_addresses": "127.0.0.1",
      "alarms.evaluation_interval": "1d",
    },
  });

  /** As the administrator. A refusal fails the test. */
  async function ask(line: string, body?: unknown) {
    const reply = await orzo.request(...line.split(" "), body);
    expect(reply.status, `${line}: ${JSON.stringify(reply.body)}`).toBeLessThan(300);
    return reply.body;
  }

  const change = async (procedure: string, input: unknown) =>
    (await mutate(orzo, procedure, input, { authorization: basicAuth("admin", orzo.password) })).data;

  /** Puts this server for the documented one, and refuses to go on if any other address is left. */
  function addressed(example: string): string {
    const text = example.replace(/http:\/\/127\.0\.0\.1:8041|https:\/\/orzo\.example\.org(:8041)?/g, orzo.url);
    const others = text.replaceAll(orzo.url, "").replaceAll(peer.url, "");
    expect(others.match(/(?<!sqlite|file):\/\/[^\s'"]+/g) ?? []).toEqual([]);
    return text;
  }

  /** Resolves to what the script printed. Every client's address is set, so that none falls back on its default. */
  async function shell(script: string, cwd = folder): Promise<string> {
    const env = {
      ...{ PATH: process.env.PATH, HOME: folder, NODE: process.execPath, PROGRAM: join(ROOT, "bin/orzo.js") },
      ...{ ORZO_API_PORT: "0", ORZO_URL: orzo.url, OS_ENDPOINT: orzo.url, GNOCCHI_ENDPOINT: orzo.url },
      ...{ OS_AUTH_TYPE: "http_basic", OS_USERNAME: "admin", OS_PASSWORD: orzo.password },
    };
    const text = addressed(script).replaceAll("curl -u admin ", 'curl -u "admin:$OS_PASSWORD" ');
    const child = spawn("bash", ["-c", PRELUDE + text], {
      cwd,
      env,
      detached: true,
      stdio: ["ignore", "pipe", "pipe"],
    });
    onTestFinished(() => {
      if (child.exitCode === null) process.kill(-child.pid, "SIGKILL");
    });
    let printed = "";
    for (const stream of [child.stdout, child.stderr]) stream.setEncoding("utf8").on("data", (it) => (printed += it));
    const [code] = await once(child, "close");
    expect(code, printed).toBe(0);
    return printed;
  }

  async function dispose() {
    await orzo.dispose();
    peer.server.close().closeAllConnections();
    rmSync(folder, { recursive: true, force: true });
  }

  try {
    await fill(ask);
    const { secret: token } = await change("tokens.create", { user: "admin", name: "the manual" });
    return { orzo, peer, folder, token, ask, change, addressed, shell, dispose };
  } catch (error) {
    await dispose();
    throw error;
  }
}
