// A stand-in for the lists of Glance, Cinder and Neutron. Items have the fields of the services' published API samples,
// and pages are linked as their API references describe.
import { once } from "node:events";
import { createServer } from "node:http";

const PAGE_SIZE = 2;
const PROJECT = "d99c829753f64057bc0f2030da309943";
const USER = "a1f4684e58bd4c88aefd2ecb0783b497";
export const VPN_KEY = "vpn-s3cret";

const idOf = (kind: number, number: number) => `0000000${kind}-0000-4000-8000-00000000000${number}`;
const named = { name: "one", description: "" };
const times = { created_at: "2024-03-01T10:00:00Z", updated_at: "2024-03-01T10:05:00Z" };
const inNeutron = { ...named, tenant_id: PROJECT, project_id: PROJECT, status: "ACTIVE", admin_state_up: true };

/** By path: the key of the list, what its items share, and how each differs. */
const COLLECTIONS = {
  "/image/v2/images": [
    "images",
    {
      ...times,
      name: "cirros",
      status: "active",
      visibility: "private",
      protected: false,
      owner: PROJECT,
      container_format: "bare",
      disk_format: "qcow2",
      checksum: "0123456789abcdef0123456789abcdef",
      virtual_size: null,
      min_disk: 0,
      min_ram: 0,
      tags: [],
    },
    [{ size: 13_000_000 }, { size: 2 ** 33, user_id: "anyone", tags: ["lts"] }, { size: null, status: "queued" }],
  ],
  "/volume/volumes/detail": [
    "volumes",
    {
      ...named,
      status: "available",
      user_id: USER,
      "os-vol-tenant-attr:tenant_id": PROJECT,
      "os-vol-host-attr:host": "block-1@ceph#ssd",
      volume_type: "ssd",
      availability_zone: "nova",
      migration_status: null,
      attachments: [],
      snapshot_id: null,
      source_volid: null,
    },
    [
      { size: 10, name: null },
      { size: 20, status: "in-use", attachments: [{ server_id: idOf(0, 1), device: "/dev/vdb" }] },
      { size: 30, volume_image_metadata: { image_id: idOf(1, 0) } },
      { size: 40 },
      { size: 50 },
    ],
  ],
  "/volume/snapshots/detail": [
    "snapshots",
    {
      ...named,
      status: "available",
      user_id: USER,
      "os-extended-snapshot-attributes:project_id": PROJECT,
      "os-extended-snapshot-attributes:progress": "100%",
      volume_id: idOf(2, 0),
      metadata: { plan: "daily" },
    },
    [{ size: 10 }, { size: 11 }],
  ],
  "/volume/backups/detail": [
    "backups",
    {
      ...named,
      status: "available",
      "os-backup-project-attr:project_id": PROJECT,
      volume_id: idOf(2, 0),
      container: "backups",
      object_count: 22,
    },
    [{ size: 10 }, { size: 12 }, { size: 14 }],
  ],
  "/network/v2.0/floatingips": [
    "floatingips",
    {
      ...inNeutron,
      floating_ip_address: "192.0.2.7",
      floating_network_id: idOf(0, 2),
      fixed_ip_address: null,
      port_id: null,
      router_id: null,
    },
    [{ fixed_ip_address: "10.0.0.3", port_id: idOf(0, 3) }, { status: "DOWN" }, { status: "NEW" }, { status: null }],
  ],
  "/network/v2.0/vpn/vpnservices": [
    "vpnservices",
    { ...inNeutron, router_id: idOf(0, 4), subnet_id: null },
    [{ status: "PENDING_CREATE" }, { status: "ERROR" }, { status: "NEW" }],
  ],
  "/network/v2.0/vpn/ipsec-site-connections": [
    "ipsec_site_connections",
    {
      ...inNeutron,
      psk: VPN_KEY,
      initiator: "bi-directional",
      peer_address: "192.0.2.9",
      peer_id: "192.0.2.9",
      peer_cidrs: [],
      mtu: 1500,
      dpd: { action: "hold", interval: 30, timeout: 120 },
      vpnservice_id: idOf(6, 0),
      ikepolicy_id: idOf(0, 5),
      ipsecpolicy_id: idOf(0, 6),
    },
    [{}],
  ],
  "/network/v2.0/fw/firewalls": ["firewalls", { ...inNeutron, firewall_policy_id: idOf(9, 0) }, [{}]],
  "/network/v2.0/fw/firewall_policies": [
    "firewall_policies",
    { ...named, tenant_id: PROJECT, project_id: PROJECT, audited: false, shared: false, firewall_rules: [idOf(0, 7)] },
    [{}],
  ],
};

function pageAt(url: URL, headers, linkHost: string) {
  const path = url.pathname.replace(/^\/volume\/v3\/\w+/, "/volume");
  if (!COLLECTIONS[path]) return undefined;
  const [key, shared, differences] = COLLECTIONS[path];
  const isCinder = path.startsWith("/volume");
  const seesAll = /^(true|1)$/i.test(url.searchParams.get("all_tenants") ?? "");
  if (isCinder && !(seesAll && headers["openstack-api-version"] === "volume 3.43")) return { [key]: [] };

  const kind = Object.keys(COLLECTIONS).indexOf(path) + 1;
  const items = differences.map((own, index) => ({ id: idOf(kind, index), ...shared, ...own }));
  const from = items.findIndex(({ id }) => id === url.searchParams.get("marker")) + 1;
  const page = items.slice(from, from + PAGE_SIZE);
  // A full page has a link, even if nothing follows it.
  if (page.length < PAGE_SIZE) return { [key]: page };
  url.searchParams.set("marker", page.at(-1).id);
  if (key === "images") return { images: page, first: "/v2/images", next: `/v2/images${url.search}` };
  const link = (rel) => ({ rel, href: `http://${linkHost}:${url.port}${url.pathname}${url.search}` });
  return { [key]: page, [`${key}_links`]: isCinder ? [link("next")] : [link("next"), link("previous")] };
}

export async function startOpenStackApis() {
  const state = {
    /** The host that links name. */
    linkHost: "127.0.0.1",
    /** Paths that answer 404, as those of an extension that is not installed do. */
    missing: /^$/,
  };
  const server = createServer(({ url: path, headers }, reply) => {
    const url = new URL(path, `http://${headers.host}`);
    const send = (status, body) =>
      reply.writeHead(status, { "content-type": "application/json" }).end(JSON.stringify(body));
    if (/^\/image\/?$/.test(url.pathname)) {
      const links = [{ rel: "self", href: `${url.origin}/image/v2/` }];
      return send(300, { versions: [{ id: "v2.16", status: "CURRENT", links }] });
    }
    if (!headers["x-auth-token"]) return send(401, {});
    if (url.pathname === "/image/v2/schemas/image") return send(200, { name: "image", properties: {} });
    const page = !state.missing.test(url.pathname) && pageAt(url, headers, state.linkHost);
    send(page ? 200 : 404, page || {});
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  const origin = `http://127.0.0.1:${server.address().port}`;
  return {
    state,
    /** By type of service, as a catalog has them. */
    endpoints: {
      image: `${origin}/image`,
      volumev3: `${origin}/volume/v3/$(project_id)s`,
      network: `${origin}/network`,
    },
    stop() {
      server.closeAllConnections();
      server.close();
    },
  };
}
