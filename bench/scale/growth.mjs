// The race on Orzo alone, and again with ten times the VMs.
import { medians } from "../lib/lists.mjs";
import { atMost, figure, row, table } from "../lib/report.mjs";
import { inScratchFolder, startOrzo, using } from "../lib/servers.mjs";
import { repeated } from "../lib/timing.mjs";
import { makeCloud } from "../race/cloud.mjs";
import { runCourse, timeQueries } from "../race/course.mjs";
import { gnocchiApi } from "../race/dialects.mjs";

const MAX_GROWTH = 1.5;

/** With other VMs of another type. Otherwise the small cloud would pay most for compiling, and hide any growth. */
async function warmUp(call, count) {
  const made = makeCloud(count);
  const cloud = { ...made, vms: made.vms.map((vm) => ({ ...vm, id: crypto.randomUUID() })) };
  const api = gnocchiApi(cloud, call, { type: "warm", policy: "warm" });
  await runCourse(cloud, api);
  await timeQueries(cloud, api, { bill: 50 });
}

const costsOf = (cloud, { vms, profile }) =>
  inScratchFolder((folder) =>
    using(startOrzo(folder, { profile }), async ({ call }) => {
      await warmUp(call, 2 * vms);
      const api = gnocchiApi(cloud, call);
      const { poll, backfill, cpu } = await runCourse(cloud, api);
      const { bill } = await timeQueries(cloud, api, { bill: 31 });
      return {
        "Poll until readable, µs a measure": 1e6 / poll,
        "Poll until settled, µs of CPU a measure": cpu,
        "Backfill until settled, µs a measure": 1e6 / backfill,
        "Bill a day by project, µs a VM": (bill * 1000) / cloud.vms.length,
      };
    }),
  );

export async function growth({ vms, runs, profile }) {
  const measure = async (cloud) => medians(await repeated(runs, () => costsOf(cloud, { vms, profile })));
  const [small, large] = [await measure(makeCloud(vms)), await measure(makeCloud(vms * 10))];
  table("Ten times the VMs", "case", `${figure(vms)} VMs`, `${figure(vms * 10)} VMs`, "grows by", "aim");
  for (const label of Object.keys(small)) {
    const ratio = large[label] / small[label];
    row(label, small[label], large[label], `${figure(ratio)} ×`, atMost(ratio, MAX_GROWTH, " ×"));
  }
}
