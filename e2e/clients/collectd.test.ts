import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { daemon } from "../../scripts/lib/loopback.mjs";
import { NEEDS } from "../../scripts/lib/needs.mjs";
import { orzoForTest, scratchFolder } from "../support/vitest.ts";

/** Its only plugin reads `table`, whose lines have a name, a gauge and a counter. */
const configOf = (folder, table, orzo) => `
Hostname "web-1"
FQDNLookup false
BaseDir "${folder}"
PIDFile "${folder}/pid"
Interval 0.25
LoadPlugin table
<Plugin table>
  <Table "${table}">
    Plugin "shop"
    Instance "east"
    Separator " "
    <Result>
      Type "percent"
      InstancesFrom 0
      ValuesFrom 1
    </Result>
    <Result>
      Type "if_octets"
      ValuesFrom 2 3
    </Result>
  </Table>
</Plugin>
LoadPlugin write_http
<Plugin write_http>
  <Node "orzo">
    URL "${orzo.url}/v1/collectd/write"
    User "admin"
    Password "${orzo.password}"
    Format "JSON"
    BufferSize 1024
  </Node>
</Plugin>
`;

describe.skipIf(!NEEDS.collectd.isMet())("Debian's collectd (collectd-core)", { timeout: 300_000 }, () => {
  test("feeds metrics that the console's chart reads", async () => {
    const orzo = await orzoForTest({ settings: { "polling.enabled": false } });
    const folder = scratchFolder();
    const [table, config] = [join(folder, "table"), join(folder, "collectd.conf")];
    writeFileSync(table, "full 42.5 1000 2000\n");
    writeFileSync(config, configOf(folder, table, orzo));
    onTestFinished(daemon("/usr/sbin/collectd", ["-f", "-C", config]));

    const metrics = async () => (await orzo.request("GET", "/v1/resource/collectd/web-1")).body.metrics ?? {};
    const names = [
      "shop.if_octets.rx@instance=east",
      "shop.if_octets.tx@instance=east",
      "shop.percent.full@instance=east",
    ];
    await expect
      .poll(async () => Object.keys(await metrics()).sort(), { timeout: 120_000, interval: 250 })
      .toEqual(names);

    const ids = await metrics();
    const input = { metricIds: names.map((name) => ids[name]), range: { last: 3600e6 }, method: "max", columns: 100 };
    const chart = async () => {
      const { body } = await orzo.request(
        "GET",
        `/trpc/metrics.chart?input=${encodeURIComponent(JSON.stringify(input))}`,
      );
      return body.result.data.series.map(({ unit, summary }) => [summary?.max, unit]);
    };
    await expect.poll(chart, { timeout: 120_000, interval: 250 }).toEqual([
      [1000, "B"],
      [2000, "B"],
      [42.5, "%"],
    ]);
  });
});
