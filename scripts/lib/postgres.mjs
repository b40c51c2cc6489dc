// A throw-away PostgreSQL on loopback.
import { execFileSync } from "node:child_process";
import { randomUUID } from "node:crypto";
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { freePort } from "./loopback.mjs";

const DEBIAN_VERSIONS = "/usr/lib/postgresql";

/** The folder of the newest server's programs, which Debian keeps off the PATH. */
export function postgresPrograms() {
  const versions = existsSync(DEBIAN_VERSIONS) ? readdirSync(DEBIAN_VERSIONS).sort((a, b) => b - a) : [];
  const folders = [...versions.map((version) => join(DEBIAN_VERSIONS, version, "bin")), ...process.env.PATH.split(":")];
  return folders.find((folder) => existsSync(join(folder, "initdb")));
}

/** PostgreSQL refuses to run as root. */
function owner() {
  if (process.getuid() !== 0) return {};
  const id = (flag) => Number(execFileSync("id", [flag, "postgres"]));
  return { uid: id("-u"), gid: id("-g") };
}

/** Unless it is `durable`, it never waits for the disk. */
export async function startPostgres({ durable = false } = {}) {
  const folder = mkdtempSync(join(tmpdir(), "orzo-postgres-"));
  const user = owner();
  if (user.uid) chownSync(folder, user.uid, user.gid);
  const call = (program, ...args) =>
    execFileSync(join(postgresPrograms(), program), ["-D", "data", ...args], { cwd: folder, ...user });
  const remove = () => rmSync(folder, { recursive: true, force: true });

  // A superuser with no password would be open to every user of this machine.
  const password = randomUUID();
  const port = await freePort();
  try {
    writeFileSync(join(folder, "password"), password);
    call("initdb", "-U", "postgres", "-A", "password", "--pwfile=password", "-E", "UTF8", "--no-sync");
    call("pg_ctl", "-w", "-l", "log", "-o", `-h 127.0.0.1 -p ${port} -k '' -N 300 ${durable ? "" : "-F"}`, "start");
  } catch (error) {
    remove();
    throw error;
  }
  return {
    env: {
      ORZO_TEST_POSTGRES_URL: `postgresql://postgres:${password}@127.0.0.1:${port}/postgres`,
      // Debian's `psql` is a Perl script that takes twice as long to find the real one as that takes to run.
      PATH: `${postgresPrograms()}:${process.env.PATH}`,
    },
    /** As after a power cut: it recovers from its log. */
    crashAndRestart: () => call("pg_ctl", "-w", "-l", "log", "-m", "immediate", "restart"),
    stop() {
      call("pg_ctl", "-m", "immediate", "stop");
      remove();
    },
  };
}
