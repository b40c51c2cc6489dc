// What the suites need beyond Node. To add a peer, add a row, and make its suite skip itself where the peer is missing.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { tmpdir } from "node:os";
import { chromiumPath } from "./chromium.mjs";
import { makeKeystoneTemplate } from "./keystone.mjs";
import { mariadbServer, startMariadb } from "./mariadb.mjs";
import { postgresPrograms, startPostgres } from "./postgres.mjs";
import { hasRabbitmq } from "./rabbitmq.mjs";

const WRITE_HTTP = "/usr/lib/collectd/write_http.so";

const succeeds = (command, ...args) => spawnSync(command, args, { stdio: "ignore" }).status === 0;
const onPath = (program) => succeeds("sh", "-c", 'command -v "$0"', program);

/**
 * `packages` are Debian's. `start`, if there is one, resolves to `{ env, stop }`; the tests run with that `env`.
 * `also` names a need that no package meets.
 */
export const NEEDS = {
  postgres: {
    suite: "the tests on PostgreSQL",
    packages: ["postgresql"],
    isMet: () => postgresPrograms() !== undefined && onPath("psql"),
    start: startPostgres,
  },
  mariadb: {
    suite: "the tests on MariaDB",
    packages: ["mariadb-server"],
    isMet: () => mariadbServer() !== undefined && ["mariadb", "mariadb-install-db"].every(onPath),
    start: startMariadb,
  },
  ceph: {
    suite: "the tests on Ceph, S3 and Swift",
    packages: ["ceph-mon", "ceph-osd", "ceph-common", "radosgw"],
    isMet: () => ["ceph-mon", "ceph-osd", "ceph", "radosgw"].every(onPath),
  },
  redis: {
    suite: "the tests on Redis",
    packages: ["redis-server"],
    isMet: () => onPath("redis-server"),
  },
  rabbitmq: {
    suite: "the tests with RabbitMQ",
    packages: ["rabbitmq-server"],
    isMet: hasRabbitmq,
  },
  kafka: {
    suite: "the test with Kafka's protocol",
    packages: ["kcat"],
    isMet: () => onPath("kcat"),
  },
  pushgateway: {
    suite: "the test with Prometheus's Pushgateway",
    packages: ["prometheus-pushgateway"],
    isMet: () => onPath("prometheus-pushgateway"),
  },
  collectd: {
    suite: "the test with collectd",
    // Its write_http needs these two, which it only recommends.
    packages: ["collectd-core", "libcurl3-gnutls", "libyajl2"],
    isMet: () => existsSync("/usr/sbin/collectd") && succeeds("sh", "-c", '! ldd "$0" | grep "not found"', WRITE_HTTP),
  },
  browser: {
    suite: "the console's tests in a browser",
    packages: ["chromium-headless-shell", "curl"],
    isMet: () => chromiumPath() !== undefined && onPath("curl"),
  },
  gnocchiClient: {
    suite: "the tests with Gnocchi's client",
    packages: ["python3-gnocchiclient"],
    isMet: () => onPath("gnocchi"),
  },
  gnocchiSuite: {
    suite: "Gnocchi's own HTTP suite",
    packages: ["python3-gnocchi", "python3-gabbi"],
    isMet: () => succeeds("/usr/bin/python3", "-c", "import gabbi, gnocchi"),
  },
  python: {
    suite: "the comparison of expressions with Python",
    packages: ["python3"],
    isMet: () => succeeds("/usr/bin/python3", "-c", ""),
  },
  ceilometer: {
    suite: "the test with Ceilometer",
    packages: ["python3-ceilometer"],
    isMet: () => succeeds("/usr/bin/python3", "-c", "import ceilometer"),
  },
  dynamicPollsters: {
    suite: "the comparison with Ceilometer's dynamic pollsters",
    packages: ["python3-ceilometer", "python3-awsauth"],
    isMet: () => succeeds("/usr/bin/python3", "-c", "import awsauth, ceilometer"),
  },
  cloudkitty: {
    suite: "the test with CloudKitty",
    packages: ["python3-cloudkitty"],
    isMet: () => succeeds("/usr/bin/python3", "-c", "import cloudkitty"),
  },
  aodh: {
    suite: "the tests with Aodh's client",
    packages: ["python3-aodh", "python3-aodhclient"],
    isMet: () => onPath("aodh") && succeeds("/usr/bin/python3", "-c", "import aodh"),
  },
  prometheus: {
    suite: "the test with Prometheus",
    packages: ["prometheus"],
    isMet: () => onPath("prometheus"),
  },
  gnocchi: {
    suite: "the comparison with Gnocchi",
    packages: ["python3-gnocchi", "python3-psycopg2"],
    isMet: () => succeeds("/usr/bin/python3", "-c", "import gnocchi, psycopg2"),
  },
  keystone: {
    suite: "the tests with Keystone",
    packages: ["python3-keystone"],
    isMet: () => onPath("keystone-manage"),
    start: makeKeystoneTemplate,
  },
  libvirt: {
    suite: "the tests with libvirt",
    packages: ["libvirt-daemon", "libvirt-clients", "qemu-system-x86", "python3-libvirt", "python3-ceilometer"],
    also: "user namespaces and access to /dev/net/tun",
    isMet: () =>
      ["virsh", "/usr/sbin/libvirtd", "qemu-system-x86_64"].every(onPath) &&
      succeeds("/usr/bin/python3", "-c", "import ceilometer, libvirt") &&
      succeeds("unshare", "-Urn", "sh", "-c", ": <> /dev/net/tun"),
  },
  snmpd: {
    suite: "the tests of SNMP",
    packages: ["snmpd"],
    isMet: () => onPath("/usr/sbin/snmpd"),
  },
  ipmi: {
    suite: "the tests of IPMI",
    packages: ["openipmi", "ipmitool", "python3-ceilometer"],
    isMet: () => ["ipmi_sim", "ipmitool"].every(onPath) && succeeds("/usr/bin/python3", "-c", "import ceilometer"),
  },
  openssl: {
    suite: "the tests of TLS",
    packages: ["openssl"],
    isMet: () => onPath("openssl"),
  },
  smallDisk: {
    suite: "the tests on a full disk",
    packages: ["util-linux", "mount"],
    also: "user namespaces",
    isMet: () => succeeds("unshare", "-Urm", "mount", "-t", "tmpfs", "tmpfs", tmpdir()),
  },
};
