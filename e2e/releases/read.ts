// Opens a copy of a release's data with today's program, at the time when it was written, so that nothing has expired.
import { cpSync, existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { eventually } from "../../scripts/lib/loopback.mjs";
import { basicAuth, runOrzo } from "../support/orzo.ts";
import { orzoForTest, scratchFolder } from "../support/vitest.ts";

export interface Question {
  /** "METHOD /path". */
  ask: string;
  body?: unknown;
  /** In place of the administrator's password. */
  headers?: Record<string, string>;
  /** Of a tRPC answer that also tells of the running node: the fields that were stored. */
  only?: string[];
}

/** A release's `manifest.json`. Its passwords and tokens open nothing but its own data. */
export interface Manifest {
  now: string;
  password: string;
  agentToken: string;
  /** Asked of the data as it is, and again once metricd has been over it. */
  questions: Question[];
  /** Asked once the spool has been delivered. */
  laterQuestions: Question[];
  /** How many lines the witness will note. */
  witnessed: number;
}

export const at = (now: string, env = {}) => ({
  env: { NODE_OPTIONS: `--import=${new URL("elsewhen.mjs", import.meta.url)}`, ORZO_TEST_NOW: now, ...env },
});

export const objectsIn = (dataDir: string) => readdirSync(join(dataDir, "objects"), { recursive: true }).join("\n");

export async function ask({ url, password }, { ask, body, headers }: Question) {
  const [method, path] = ask.split(" ");
  const reply = await fetch(url + path, {
    method,
    headers: {
      ...(headers ?? { authorization: basicAuth("admin", password) }),
      ...(body === undefined ? {} : { "content-type": "application/json" }),
    },
    body: JSON.stringify(body),
  });
  const text = await reply.text();
  if (!reply.ok) throw new Error(`${ask}: ${reply.status} ${text}`);
  return text === "" ? null : JSON.parse(text);
}

async function askAll(orzo, questions: Question[]) {
  const answers = [];
  for (const question of questions) {
    const answer = await ask(orzo, question);
    answers.push({ ask: question.ask, answer: question.only?.map((field) => answer.result.data[field]) ?? answer });
  }
  return answers;
}

export async function readRelease(release: string) {
  const { now, password, agentToken, questions, laterQuestions, witnessed }: Manifest = JSON.parse(
    readFileSync(join(release, "manifest.json"), "utf8"),
  );
  const copy = scratchFolder();
  cpSync(release, copy, { recursive: true });
  const [dataDir, agentDir, witness] = ["site", "agent", "witness"].map((name) => join(copy, name));

  const idle = await orzoForTest({ dataDir, password, settings: { roles: "api" }, ...at(now) });
  const answers = await askAll(idle, questions);
  await idle.stop();

  const orzo = await orzoForTest({
    dataDir,
    password,
    settings: {
      roles: "api,metricd,polling",
      "polling.namespaces": "central",
      "polling.shuffle": 0,
      "metricd.delay": "50ms",
    },
    ...at(new Date(Date.parse(now) + 600_000).toISOString(), { ORZO_TEST_WITNESS: witness }),
  });
  await eventually(
    async () => expect((await ask(orzo, { ask: "GET /v1/status" })).storage.summary.measures).toBe(0),
    60,
  );
  const folded = await askAll(orzo, questions);

  const settings = { roles: "polling", "polling.enabled": false, "agent.url": orzo.url, "agent.token": agentToken };
  const agent = await orzoForTest({ dataDir: agentDir, settings, ...at(now) });
  await eventually(() => expect(readdirSync(join(agentDir, "spool"))).toEqual([]), 60);
  await agent.stop();
  const noted = () => [...new Set(existsSync(witness) ? readFileSync(witness, "utf8").trim().split("\n") : [])].sort();
  await eventually(() => expect(noted()).toHaveLength(witnessed), 60);
  const later = await askAll(orzo, laterQuestions);
  await orzo.stop();

  const verified = await runOrzo(["verify", "--data-dir", dataDir], at(now));
  return { recorded: { answers, later, witness: noted() }, folded, verified };
}
