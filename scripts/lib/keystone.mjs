// The files of a new Keystone. Making them takes longer than most tests that use one, so a test run makes them once.
import { execFile } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";

const execute = promisify(execFile);

/** Every user's password is their name and this. */
export const passwordOf = (name) => `${name}-long-password`;

const configuration = (folder) => `
[DEFAULT]
log_file = ${folder}/keystone.log
[database]
connection = sqlite:///${folder}/keystone.db
[fernet_tokens]
key_repository = ${folder}/keys
[fernet_receipts]
key_repository = ${folder}/keys
[cache]
# As in a real cloud, which has memcached. Without one, checking a token costs six times as much.
backend = dogpile.cache.memory_pickle
[identity]
password_hash_rounds = 4
`;

async function bootstrap(folder, file) {
  mkdirSync(join(folder, "keys"), { mode: 0o700 });
  const manage = (...args) => execute("keystone-manage", ["--config-file", file, ...args]);
  const owner = ["--keystone-user", String(process.getuid()), "--keystone-group", String(process.getgid())];
  // Keystone keeps a read open while it creates a role, which without WAL locks it out of its own database.
  const useWal = "import sqlite3, sys; sqlite3.connect(sys.argv[1]).execute('PRAGMA journal_mode = WAL')";
  await execute("/usr/bin/python3", ["-c", useWal, join(folder, "keystone.db")]);
  await Promise.all([manage("db_sync"), manage("fernet_setup", ...owner)]);
  await manage("bootstrap", "--bootstrap-password", passwordOf("admin"));
}

/** A temporary folder with a database, keys and the configuration `file`. */
export async function keystoneFolder(template = process.env.ORZO_TEST_KEYSTONE_TEMPLATE) {
  const folder = mkdtempSync(join(tmpdir(), "orzo-keystone-"));
  const file = join(folder, "keystone.conf");
  if (template) cpSync(template, folder, { recursive: true });
  writeFileSync(file, configuration(folder));
  if (!template) await bootstrap(folder, file);
  return { folder, file, remove: () => rmSync(folder, { recursive: true, force: true }) };
}

export async function makeKeystoneTemplate() {
  const { folder, remove } = await keystoneFolder();
  return { env: { ORZO_TEST_KEYSTONE_TEMPLATE: folder }, stop: remove };
}
