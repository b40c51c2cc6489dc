import { once } from "node:events";
import { statSync, writeFileSync } from "node:fs";
import { request } from "node:http";
import { connect, createServer } from "node:net";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { basicAuth, passwordIn, runOrzo } from "./support/orzo.ts";
import { describeDialects, emptyIndexer, orzoForTest, scratchFolder, slowSuiteDialects } from "./support/vitest.ts";

const QUIET = { "polling.enabled": false };

async function expectRefusal(args, message, options = {}) {
  const { code, stdout, stderr } = await runOrzo(["serve", "--port", "0", ...args], {
    cwd: scratchFolder(),
    ...options,
  });
  expect({ code, stdout }).toEqual({ code: 1, stdout: "" });
  expect(stderr).toMatch(/^orzo: .+\n$/);
  expect(stderr).toContain(message);
  return stderr;
}

/** A loopback port that hangs up on every client. */
async function takenPort() {
  const server = createServer((socket) => socket.destroy()).listen(0, "127.0.0.1");
  onTestFinished(() => server.close());
  await once(server, "listening");
  return server.address().port;
}

test("a bad setting stops the start with one line, wherever it was given", async () => {
  await expectRefusal(["--set", "metricd.dely=1s"], "the nearest is metricd.delay");
  await expectRefusal(["--roles", "web"], "--roles: roles must be one of api, metricd, polling");
  await expectRefusal([], "ORZO_LOG_LEVEL: log.level must be", { env: { ORZO_LOG_LEVEL: "loud" } });
  await expectRefusal(["--config", "absent.yaml"], "Cannot read absent.yaml: there is no such file");
  const cwd = scratchFolder();
  writeFileSync(join(cwd, "orzo.yaml"), "api:\n  max_limit: many\n");
  await expectRefusal([], "orzo.yaml, line 2: api.max_limit must be a whole number", { cwd });
  await expectRefusal(["--data-dir", join(cwd, "orzo.yaml", "data")], "Cannot use the data folder");
  await expectRefusal(["--set", `storage.url=file://${cwd}/orzo.yaml/objects`], "orzo.yaml/objects");
});

test("an indexer that can't be used stops the start without showing its password", async () => {
  const place = `orzo:hunter2@127.0.0.1:${await takenPort()}/orzo`;
  for (const scheme of ["postgresql", "mysql+pymysql", "oracle"]) {
    const setting = `indexer.url=${scheme}://${place}`;
    expect(await expectRefusal(["--set", setting, "--set", "cluster.start_wait=0"], "indexer")).not.toContain(
      "hunter2",
    );
  }
});

test("a first start that fails on a taken port leaves the password for the next", async () => {
  const dataDir = join(scratchFolder(), "data");
  const port = await takenPort();
  await expectRefusal(["--data-dir", dataDir, "--port", `${port}`], `127.0.0.1:${port}: the port is in use`);

  const orzo = await orzoForTest({ dataDir, settings: QUIET });
  expect((await orzo.request("GET", "/v1/metric")).status).toBe(200);
  expect(statSync(dataDir).mode & 0o777).toBe(0o700);
});

test("a data folder takes one server at a time, and is free as soon as that one is killed", async () => {
  const first = await orzoForTest({ settings: QUIET });
  await expectRefusal(["--data-dir", first.dataDir], `${first.dataDir} is in use by another Orzo`);
  await first.kill();
  const second = await orzoForTest({ dataDir: first.dataDir, settings: QUIET });
  expect((await second.request("GET", "/healthcheck")).status).toBe(200);
});

test("a node without the api role runs until it is told to stop", async () => {
  const orzo = await orzoForTest({ args: ["--roles", "metricd"] });
  expect(await orzo.stop("SIGINT")).toMatchObject({ code: 0, stdout: expect.stringContaining("roles metricd") });
});

describeDialects(
  "the server",
  (dialect) => {
    test("shows the password once and never logs it; a reset works while it runs", async () => {
      const indexer = emptyIndexer(dialect);
      const settings = { ...QUIET, "indexer.url": indexer, "log.level": "debug" };
      const first = await orzoForTest({ settings });
      expect((await first.request("GET", "/v1/metric")).status).toBe(200);
      const { code, stderr } = await first.stop();
      expect(code).toBe(0);
      expect(stderr).toContain("/v1/metric");
      expect(stderr).not.toContain(first.password);
      expect(stderr).not.toContain(basicAuth("admin", first.password));

      const second = await orzoForTest({ dataDir: first.dataDir, settings, password: first.password });
      expect(second.output.stdout).not.toContain("Password:");
      expect(second.output.stdout).toContain("user reset-password admin");
      expect((await second.request("GET", "/v1/metric")).status).toBe(200);

      const reset = await runOrzo(["user", "reset-password", "admin", "--set", `indexer.url=${indexer}`]);
      const headers = { authorization: basicAuth("admin", passwordIn(reset.stdout)) };
      expect((await fetch(`${second.url}/v1/metric`, { headers })).status).toBe(200);
      expect((await second.request("GET", "/v1/metric")).status).toBe(401);
    });

    test("on SIGTERM answers the request in flight, folds it, and exits with 0", async () => {
      const settings = { ...QUIET, "auth.mode": "basic", "indexer.url": emptyIndexer(dialect) };
      const orzo = await orzoForTest({ settings });
      const { body: metric } = await orzo.request("POST", "/v1/metric", { archive_policy_name: "low" });
      const path = `/v1/metric/${metric.id}/measures`;
      // As a browser does: opened in advance, and never used.
      await once(
        connect(new URL(orzo.url).port, "127.0.0.1").on("error", () => {}),
        "connect",
      );

      const headers = { authorization: basicAuth("admin"), "content-type": "application/json", expect: "100-continue" };
      const inFlight = request(orzo.url + path, { method: "POST", headers });
      await once(inFlight, "continue");
      const stopped = orzo.stop();
      const isHealthy = () =>
        fetch(`${orzo.url}/healthcheck`).then(
          ({ ok }) => ok,
          () => false,
        );
      await expect.poll(isHealthy).toBe(false);
      inFlight.end(JSON.stringify([{ timestamp: "2024-05-01T10:00:00", value: 42 }]));
      const [reply] = await once(inFlight, "response");
      expect(reply.statusCode).toBe(202);
      expect((await stopped).code).toBe(0);

      const next = await orzoForTest({ dataDir: orzo.dataDir, settings, args: ["--roles", "api"] });
      expect((await next.request("GET", path)).body).toEqual([["2024-05-01T10:00:00+00:00", 300, 42]]);
      expect((await next.request("GET", "/v1/status")).body.storage.summary.measures).toBe(0);
    });

    test("measures this host's CPU from the start, even with no default policies", async () => {
      const settings = {
        "archive.default_policies": false,
        "polling.interval": "1h",
        "indexer.url": emptyIndexer(dialect),
      };
      const orzo = await orzoForTest({ settings });
      const measures = async () => {
        const [metric] = (await orzo.request("GET", "/v1/metric?name=host.cpu.util")).body;
        return metric ? (await orzo.request("GET", `/v1/metric/${metric.id}/measures`)).body : [];
      };
      await expect.poll(measures).not.toEqual([]);
      const [[, granularity, percent]] = await measures();
      expect(granularity).toBe(3600);
      expect(percent).toSatisfy((value) => value >= 0 && value <= 100);
    });
  },
  slowSuiteDialects,
);
