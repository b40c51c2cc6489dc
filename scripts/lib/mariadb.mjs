// A throw-away MariaDB on loopback.
import { execFileSync } from "node:child_process";
import { randomUUID } from "node:crypto";
import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir, userInfo } from "node:os";
import { join } from "node:path";
import { daemon, eventually, freePort } from "./loopback.mjs";

/** Debian keeps it off an ordinary user's PATH. */
export const mariadbServer = () =>
  [...process.env.PATH.split(":"), "/usr/sbin"].map((folder) => join(folder, "mariadbd")).find(existsSync);

/** Its data need not outlive a power cut, and tests make and drop many tables. */
const QUICK = [
  "--debug-no-sync",
  "--innodb-flush-method=nosync",
  "--innodb-flush-log-at-trx-commit=2",
  "--innodb-file-per-table=0",
  "--innodb-log-file-size=16M",
];

/** Defaults that Orzo must not depend on. */
const UNHELPFUL = ["--character-set-server=latin1", "--sql-mode=", "--default-storage-engine=MyISAM"];

/** Runs statements with MariaDB's own client, and returns the rows as lines. */
export function runMariadb(url, sql) {
  const { hostname, port, username, password, pathname } = new URL(url);
  const args = ["--no-defaults", "-NB", "-h", hostname, "-P", port, "-u", username, "-e", sql, pathname.slice(1)];
  return execFileSync("mariadb", args, {
    env: { ...process.env, MYSQL_PWD: password },
    encoding: "utf8",
    stdio: "pipe",
  });
}

export async function startMariadb(options = []) {
  const folder = mkdtempSync(join(tmpdir(), "orzo-mariadb-"));
  const [port, password] = [await freePort(), randomUUID()];
  const url = `mysql://orzo:${password}@127.0.0.1:${port}/orzo`;
  const common = ["--no-defaults", `--datadir=${folder}/data`, `--user=${userInfo().username}`, ...QUICK];
  const setup = [
    `CREATE USER IF NOT EXISTS orzo@'127.0.0.1' IDENTIFIED BY '${password}';`,
    "GRANT ALL ON *.* TO orzo@'127.0.0.1';",
    "CREATE DATABASE IF NOT EXISTS orzo;",
  ];
  const serving = [
    ...["--bind-address=127.0.0.1", `--port=${port}`, `--socket=${folder}/socket`, "--skip-name-resolve"],
    ...[`--init-file=${folder}/setup.sql`, `--tmpdir=${folder}/tmp`, "--max-connections=300"],
  ];
  let kill = async () => {};
  const start = () => {
    kill = daemon(mariadbServer(), [...common, ...serving, ...UNHELPFUL, ...options]);
    return eventually(() => runMariadb(url, "SELECT 1"), 60);
  };
  const stop = async () => {
    await kill();
    rmSync(folder, { recursive: true, force: true });
  };
  try {
    mkdirSync(join(folder, "tmp"));
    writeFileSync(join(folder, "setup.sql"), setup.join("\n"));
    execFileSync("mariadb-install-db", [...common, "--skip-test-db"], { stdio: "pipe" });
    await start();
  } catch (error) {
    await stop();
    throw error;
  }
  return { env: { ORZO_TEST_MARIADB_URL: url }, kill: () => kill(), start, stop };
}
