// Gnocchi's indexer and storage. Orzo is never pointed at them: it gets suggestions for stores of its own beside them.
import type { Key } from "./plan.ts";
import type { Option, Service } from "./service.ts";

const IMPORT = "`orzo import gnocchi` copies the data";

/** A name for Orzo's own that is not Gnocchi's. */
const beside = (taken: string | undefined): string => (/^orzo$/i.test(taken ?? "") ? "orzo_new" : "orzo");

const shown = (option: Option | undefined, otherwise: string): string =>
  option && !option.secret && /^[\w./:[\]-]+$/.test(option.value) ? option.value : otherwise;

/** Without credentials or a query. Where it is unclear what is the password, the host is left out. */
function placeOf(option: Option | undefined) {
  const parts = /^[\w+]+:\/\/(?:[^?]*@)?([\w.:[\]-]*)(?:\/(\w*)|\?|$)[^@]*$/.exec(option?.value ?? "");
  return { scheme: option?.value.split(/[+:]/)[0], host: parts?.[1] || "HOST", name: parts?.[2] };
}

export function suggestIndexer(gnocchi: Service): void {
  const url = gnocchi.find(["indexer.url", "database.connection"]);
  gnocchi.judge(url, "lost", `Orzo needs a database of its own; ${IMPORT}`);
  const { scheme = "", host, name } = placeOf(url);
  if (!["postgresql", "mysql", "mariadb"].includes(scheme)) return;
  gnocchi.plan.suggested.set("indexer.url", `${scheme}://orzo:PASSWORD@${host}/${beside(name)}`);
}

type Lookup = (name: string) => Option | undefined;

const SUGGESTIONS: Record<string, (option: Lookup) => string> = {
  ceph: (option) =>
    `ceph://${beside(option("ceph_pool")?.value)}?conf=${shown(option("ceph_conffile"), "/etc/ceph/ceph.conf")}&user=orzo`,
  s3: (option) =>
    `s3://${beside(option("s3_bucket_prefix")?.value)}?endpoint=${shown(option("s3_endpoint_url"), "URL")}` +
    `&region=${shown(option("s3_region_name"), "us-east-1")}&access_key=KEY&secret_key=SECRET`,
  swift: (option) =>
    `swift://${beside(option("swift_container_prefix")?.value)}?auth_url=${shown(option("swift_authurl"), "URL")}&user=USER&key=SECRET` +
    (/^[23]/.test(option("swift_auth_version")?.value ?? "") ? "&project=PROJECT" : ""),
  redis: (option) => `redis://:PASSWORD@${placeOf(option("redis_url")).host}?prefix=orzo:`,
};

export function suggestStorage(gnocchi: Service): void {
  for (const section of ["storage", "incoming"]) {
    const driver = gnocchi.find([`${section}.driver`])?.value ?? "";
    const lookUp: Lookup = (name) => gnocchi.find([`${section}.${name}`]) ?? gnocchi.find([`storage.${name}`]);
    const url = Object.hasOwn(SUGGESTIONS, driver) ? SUGGESTIONS[driver](lookUp) : undefined;
    if (url && url !== gnocchi.plan.suggested.get("storage.url"))
      gnocchi.plan.suggested.set(`${section}.url` as Key, url);
  }
  const entries = gnocchi.open.filter(
    ({ section, name }) => /^(storage|incoming)$/.test(section) && /^(driver$|(ceph|s3|swift|redis|file)_)/.test(name),
  );
  gnocchi.judge({ entries }, "lost", `Orzo needs storage of its own; ${IMPORT}`);
}
