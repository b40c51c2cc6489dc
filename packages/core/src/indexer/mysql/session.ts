// Connections to MariaDB and MySQL that behave alike, whatever the server's defaults.
import { createConnection, type PoolConfig } from "mariadb";
import { OrzoError } from "../../base/index.ts";
import { CONNECTION_LIMITS } from "../database.ts";
import { parseMysqlUrl } from "./url.ts";

const SERVERS = {
  MariaDB: { oldest: "10.6", collation: "utf8mb4_nopad_bin", idleLimit: "idle_transaction_timeout" },
  // It has no limit for transactions alone. The pool replaces the idle connections that this one ends.
  MySQL: { oldest: "8.0.17", collation: "utf8mb4_0900_bin", idleLimit: "wait_timeout" },
};

/** The statements that set up a session on a server with these variables. */
function sessionSetup({ version, wsrep_on: galera }: Record<string, string>): string[] {
  const name = version.includes("MariaDB") ? "MariaDB" : "MySQL";
  const { oldest, collation, idleLimit } = SERVERS[name];
  if (version.localeCompare(oldest, "en", { numeric: true }) < 0) {
    throw new OrzoError("invalid", `The indexer needs ${name} ${oldest} or later, and this is ${version}`);
  }
  const { idleInTransactionSeconds } = CONNECTION_LIMITS;
  const variables = [
    "sql_mode = 'STRICT_ALL_TABLES,NO_ENGINE_SUBSTITUTION,ANSI_QUOTES,PIPES_AS_CONCAT'",
    "autocommit = 1",
    `${idleLimit} = ${idleInTransactionSeconds}`,
    `net_write_timeout = ${idleInTransactionSeconds}`,
    // By default a sort sees only the start of long text. The buffer must hold 15 rows of such keys.
    "max_sort_length = 4096",
    "sort_buffer_size = 2097152",
    // A Galera node that is behind would otherwise hide what another has acknowledged.
    ...(galera === "ON" ? ["wsrep_sync_wait = 7"] : []),
  ];
  return [
    `SET NAMES utf8mb4 COLLATE ${collation}, ${variables.join(", ")}`,
    "SET SESSION TRANSACTION ISOLATION LEVEL READ COMMITTED",
  ];
}

/** Connects once to see what the server is. That also says why it can't be reached, where a pool would only time out. */
export async function mysqlPoolConfig(url: string): Promise<PoolConfig> {
  const { connectSeconds, silenceSeconds } = CONNECTION_LIMITS;
  const config = {
    ...parseMysqlUrl(url),
    connectTimeout: connectSeconds * 1000,
    socketTimeout: silenceSeconds * 1000,
    keepAliveDelay: 30_000,
    // updateMany counts the rows that matched, not those that changed.
    foundRows: true,
    // MySQL 8's passwords need this where there is no TLS.
    allowPublicKeyRetrieval: true,
    permitLocalInfile: false,
    permitRedirect: false,
    logParam: false,
  };
  const connection = await createConnection(config);
  connection.on("error", () => {});
  try {
    const rows = await connection.query<{ Variable_name: string; Value: string }[]>(
      "SHOW VARIABLES WHERE Variable_name IN ('version', 'wsrep_on', 'max_allowed_packet')",
    );
    const variables = Object.fromEntries(rows.map((row) => [row.Variable_name, row.Value]));
    const initSql = sessionSetup(variables);
    for (const statement of initSql) await connection.query(statement);
    return {
      ...config,
      initSql,
      maxAllowedPacket: Number(variables.max_allowed_packet),
      // A reset would undo the set-up.
      resetAfterUse: false,
      connectionLimit: 10,
      minimumIdle: 2,
      idleTimeout: 60,
      acquireTimeout: connectSeconds * 1000,
    };
  } finally {
    await connection.end();
  }
}
