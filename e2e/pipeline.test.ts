import { expect, test, vi } from "vitest";
import { instance, message, VM } from "../packages/core/test/notifications.ts";
import { at, event, fileWith, oneSink, openNode, sample } from "../packages/core/test/pipeline.ts";
import { canRunGnocchi, gnocchiForTest } from "./support/gnocchi.ts";
import { basicAuth } from "./support/orzo.ts";
import { orzoForTest, scratchFolder } from "./support/vitest.ts";

const QUIET = { "auth.mode": "basic", "polling.enabled": false };
const until = (check) => vi.waitFor(check, { interval: 100, timeout: 60_000 });
const remoteUrl = ({ url }) => url.replace("http://", "gnocchi://admin:secret@");

async function read({ url }, path) {
  const reply = await fetch(`${url}/v1/${path}`, {
    headers: { authorization: basicAuth("admin"), accept: "application/json" },
  });
  return reply.json();
}

const sums = async (server, id, name) =>
  (await read(server, `resource/generic/${id}/metric/${name}/measures?aggregation=sum&refresh=true`)).map(
    ([, , value]) => value,
  );

test("killed and sent the same again, Orzo counts each notification once, and another Orzo gets them too", async () => {
  const remote = await orzoForTest({ settings: QUIET });
  const both = ["gnocchi://", remoteUrl(remote)];
  const yaml = `
sources:
  - {name: all, meters: ["*"], sinks: [both]}
  - {name: traffic, meters: [bandwidth], sinks: [pairs]}
sinks:
  - {name: both, publishers: ${JSON.stringify(both)}}
  - name: pairs
    transformers: [{name: aggregator, parameters: {size: 2, target: {name: bandwidth.pair}}}]
    publishers: ${JSON.stringify(both)}`;
  const events = JSON.stringify([{ name: "all", events: ["*"], publishers: both }]);
  const settings = { ...QUIET, "pipeline.file": fileWith(yaml), "pipeline.event_file": fileWith(events) };
  const options = { dataDir: scratchFolder(), settings };
  const when = (minute) => ({ timestamp: `2024-05-01 10:${minute}:00` });
  const traffic = (bytes) =>
    message("l3.meter", { label_id: VM.replace("7", "8"), tenant_id: "p1", bytes }, when("00"));
  const early = [message("compute.instance.create.end", instance(), when("00")), traffic(5)];
  const late = [traffic(7), message("compute.instance.delete.end", instance(), when("30"))];
  const post = async (orzo, messages) => {
    for (const one of messages) expect((await orzo.request("POST", "/v1/notifications", one)).status).toBeLessThan(300);
  };

  remote.signal("SIGSTOP");
  const before = await orzoForTest(options);
  await post(before, early);
  await before.kill();
  const after = await orzoForTest(options);
  await post(after, [...early, ...late]);
  remote.signal("SIGCONT");

  const label = early[1].payload.label_id;
  expect(await sums(after, label, "bandwidth")).toEqual([12]);
  for (const server of [after, remote]) {
    await until(async () =>
      expect(await read(server, `resource/instance/${VM}`)).toMatchObject({
        ...{ flavor_id: "gp-small", project_id: "p1", launched_at: "2024-05-01T09:59:59.500000+00:00" },
        ...{ started_at: "2024-05-01T10:00:00+00:00", ended_at: "2024-05-01T10:30:00+00:00" },
      }),
    );
    expect(await sums(server, label, "bandwidth.pair")).toEqual([12]);
    expect(await sums(server, VM, "memory")).toEqual([2048, 2048]);
  }
  expect(after.output.stderr).not.toContain("secret");
}, 180_000);

test("an id that a remote store can't take costs only its own sample or event", async () => {
  const remote = await orzoForTest({ settings: QUIET });
  const events = JSON.stringify([{ name: "all", events: ["*"], publishers: [remoteUrl(remote)] }]);
  const files = { samples: fileWith(oneSink([remoteUrl(remote)])), events: fileWith(events) };
  const { send, counts } = await openNode(undefined, { files });
  const ids = ["x".repeat(300), "a\0b", "\ud800", ".", ".."];
  const ofVm = (resource_id, minutes) =>
    sample({ name: "memory", resource_id, timestamp: at(minutes), resource_metadata: { flavor_id: `f${minutes}` } });
  await send(...ids.map((id) => ofVm(id, 0)), ofVm(VM, 0));
  await send(...[...ids, VM].map((instance_id) => event("compute.instance.delete.end", at(9), { instance_id })));

  const stage = `publisher ${remoteUrl(remote).replace("secret", "****")}`;
  await until(() => expect(counts(stage)).toMatchObject({ received: 12, passed: 6, refused: [{ count: 6 }] }));
  expect(await sums(remote, VM, "memory")).toEqual([1]);
  expect(await read(remote, `resource/instance/${VM}`)).toMatchObject({ ended_at: "2026-01-15T10:09:00+00:00" });
}, 180_000);

test.skipIf(!canRunGnocchi)(
  "a real Gnocchi gets types, policies, resources, measures and ends",
  async () => {
    const gnocchi = await gnocchiForTest();
    const events = JSON.stringify([{ name: "all", events: ["*"], publishers: [remoteUrl(gnocchi)] }]);
    const files = { samples: fileWith(oneSink([remoteUrl(gnocchi)])), events: fileWith(events) };
    const { send, counts } = await openNode(undefined, { files });
    const ofVm = (minutes, flavor_id) =>
      sample({
        name: "memory",
        resource_id: VM,
        timestamp: at(minutes),
        resource_metadata: { flavor_id, deleted_at: "" },
      });
    const disk = sample({ name: "disk.device.usage", resource_id: "vm/vda", resource_metadata: { instance_id: VM } });
    const bytes = (volume) => sample({ name: "unmapped", type: "delta", volume });
    await send(ofVm(0, "small"), disk, bytes(1), bytes(2), { ...ofVm(0, 7), resource_id: "odd" });
    await send(ofVm(5, "large"), event("compute.instance.delete.end", at(9), { instance_id: VM }));

    const stage = `publisher ${remoteUrl(gnocchi).replace("secret", "****")}`;
    await until(() => expect(counts(stage)).toMatchObject({ received: 7, passed: 7 }));
    const ended_at = "2026-01-15T10:09:00+00:00";
    expect(await read(gnocchi, `resource/instance/${VM}`)).toMatchObject({ flavor_id: "large", ended_at });
    expect(await read(gnocchi, "resource/instance_disk/vm_vda")).toMatchObject({ instance_id: VM, ended_at });
    expect(await sums(gnocchi, "r1", "unmapped")).toEqual([3]);
    expect(await sums(gnocchi, "odd", "memory")).toEqual([1]);
  },
  180_000,
);
