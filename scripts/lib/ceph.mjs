// A throw-away Ceph cluster on loopback: one monitor, one OSD and, if asked for, a RADOS Gateway.
import { execFile } from "node:child_process";
import { randomUUID } from "node:crypto";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { daemon, eventually, freePort } from "./loopback.mjs";

const POOL = "metrics";
const execute = promisify(execFile);

function configuration({ folder, fsid, monitor, auth, durable, gatewayPort, gateway }) {
  const sections = {
    global: {
      fsid,
      mon_host: monitor,
      public_addr: "127.0.0.1",
      cluster_addr: "127.0.0.1",
      auth_cluster_required: auth,
      auth_service_required: auth,
      auth_client_required: auth,
      keyring: `${folder}/keyring`,
      run_dir: folder,
      crash_dir: folder,
      log_file: `${folder}/$name.log`,
      admin_socket: `${folder}/$name.asok`,
      mon_cluster_log_file: `${folder}/cluster.log`,
      mon_data: `${folder}/mon`,
      mon_data_avail_crit: 0,
      mon_allow_pool_size_one: true,
      paxos_propose_interval: 0.05,
      osd_data: `${folder}/osd`,
      osd_objectstore: durable ? "bluestore" : "memstore",
      memstore_device_bytes: 2 ** 32,
      bluestore_block_size: 2 ** 32,
      osd_crush_chooseleaf_type: 0,
      osd_pool_default_size: 1,
      osd_pool_default_pg_num: 4,
      osd_pool_default_pg_autoscale_mode: "off",
    },
    client: { admin_socket: "", log_file: "/dev/null" },
    "client.rgw": {
      log_file: `${folder}/rgw.log`,
      rgw_data: folder,
      rgw_frontends: `beast endpoint=127.0.0.1:${gatewayPort}`,
      ...gateway,
    },
  };
  const lines = (options) => Object.entries(options).map(([name, value]) => `${name} = ${value}\n`);
  return Object.entries(sections)
    .flatMap(([name, options]) => [`[${name}]\n`, ...lines(options)])
    .join("");
}

const KEYS = {
  "mon.": { mon: "allow *" },
  "client.admin": { mon: "allow *", osd: "allow *", mgr: "allow *" },
  "osd.0": { mon: "allow profile osd", osd: "allow *", mgr: "allow profile osd" },
  "client.rgw": { mon: "allow rwx", osd: "allow rwx" },
  // No more than the docs tell operators to grant.
  "client.orzo": { mon: "allow r", osd: `allow rw pool=${POOL}` },
};

/**
 * `cephx` turns authentication on. `durable` keeps the data across a restart of the OSD, but starts more slowly.
 * `gateway`, an object of further settings for it, starts the gateway, which needs `cephx`.
 */
export async function startCeph({ gateway, cephx = Boolean(gateway), durable = false } = {}) {
  const folder = mkdtempSync(join(tmpdir(), "orzo-ceph-"));
  const [conf, keyring, monmap] = ["ceph.conf", "keyring", "monmap"].map((name) => join(folder, name));
  const [fsid, monitor, gatewayPort] = [randomUUID(), `[v2:127.0.0.1:${await freePort()}]`, await freePort()];
  const run = async (program, ...args) => (await execute(program, ["-c", conf, ...args], { timeout: 120_000 })).stdout;
  const kills = {};
  const start = (program, ...args) => {
    kills[program] = daemon(program, ["-c", conf, "-f", ...args]);
  };
  const stop = async () => {
    await Promise.all(Object.values(kills).map((kill) => kill()));
    rmSync(folder, { recursive: true, force: true });
  };

  try {
    for (const name of ["mon", "osd"]) mkdirSync(join(folder, name));
    writeFileSync(
      conf,
      configuration({ folder, fsid, monitor, auth: cephx ? "cephx" : "none", durable, gatewayPort, gateway }),
    );
    writeFileSync(keyring, "");
    await run("ceph-authtool", "--create-keyring", keyring);
    for (const [name, caps] of Object.entries(KEYS)) {
      await run(
        "ceph-authtool",
        keyring,
        "--gen-key",
        "-n",
        name,
        ...Object.entries(caps).flatMap((cap) => ["--cap", ...cap]),
      );
    }
    await run("monmaptool", "--create", "--addv", "a", monitor, "--fsid", fsid, monmap);
    await run("ceph-mon", "-i", "a", "--mkfs", "--monmap", monmap, "--keyring", keyring);
    start("ceph-mon", "-i", "a", "--public-addr", monitor.slice(1, -1));
    await run("ceph", "osd", "create");
    await run("ceph-osd", "-i", "0", "--mkfs");
    start("ceph-osd", "-i", "0");
    await run("ceph", "osd", "pool", "create", POOL, "8", "8");
    await run("rados", "-p", POOL, "-N", "ready", "create", "ready");
    if (gateway) {
      start("radosgw", "-n", "client.rgw");
      await eventually(() => fetch(`http://127.0.0.1:${gatewayPort}/`));
    }
  } catch (error) {
    await stop();
    throw error;
  }

  const osdSocket = join(folder, "osd.0.asok");
  return {
    url: `ceph://${POOL}?conf=${conf}&user=orzo`,
    gatewayUrl: `http://127.0.0.1:${gatewayPort}`,
    monitor,
    keyring,
    osdSocket,
    /** Runs one of Ceph's programs on this cluster, and gives its output. */
    run,
    /** Counts of the operations that the OSD has served: `op`, `op_r` and `op_w` among them. */
    osdCounters: async () => JSON.parse(await run("ceph", "daemon", osdSocket, "perf", "dump", "osd")).osd,
    killOsd: () => kills["ceph-osd"](),
    async startOsd() {
      // With no other OSD to report it, the monitor would take a while to notice that the old one has gone.
      await run("ceph", "osd", "down", "0");
      start("ceph-osd", "-i", "0");
    },
    stop,
  };
}
