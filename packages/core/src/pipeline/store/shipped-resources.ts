// Where the built-in meters and events land, in the form of gnocchi_resources.yaml.

const words = (text: string): string[] => text.trim().split(/\s+/);

/** `counters` get a policy with rates. */
const metrics = (others: string, counters = "") => ({
  ...Object.fromEntries(words(others).map((name) => [name, null])),
  ...Object.fromEntries(
    (counters ? words(counters) : []).map((name) => [name, { archive_policy_name: "ceilometer-low-rate" }]),
  ),
});

/** Each attribute from the first of its places in the metadata that has a value. */
const fromMetadata = (places: Record<string, string>, sameNames = "") =>
  Object.fromEntries(
    [...Object.entries(places), ...(sameNames ? words(sameNames) : []).map((name) => [name, name])].map(
      ([name, paths]) => [name, words(paths).map((path) => `resource_metadata.${path}`)],
    ),
  );

const traits = (names: string) => Object.fromEntries(words(names).map((name) => [name, name]));

const endedBy = (...events: string[]) => ({ event_delete: events, event_attributes: { id: "resource_id" } });

const OF_THE_INSTANCE = '{"=": {"instance_id": "%s"}}';
const HOST_NAME = { host_name: "host_name resource_url" };

export const SHIPPED_RESOURCES = [
  {
    resource_type: "instance",
    metrics: metrics(
      `instance vcpus cpu_util cpu.delta cpu_l3_cache power.state compute.instance.* perf.*
      memory memory.usage memory.available memory.resident memory.bandwidth.* memory_util
      disk.root.size disk.ephemeral.size disk.capacity disk.allocation disk.usage disk.latency disk.iops`,
      "cpu memory.swap.* disk.read.* disk.write.*",
    ),
    attributes: fromMetadata(
      {
        host: "instance_host host",
        flavor_id: "instance_flavor_id flavor.id flavor_id",
        flavor_name: "instance_type flavor.name flavor_name",
        server_group: "user_metadata.server_group",
        availability_zone: "availability_zone 'OS-EXT-AZ:availability_zone'",
      },
      "display_name image_ref created_at launched_at deleted_at",
    ),
    event_create: "compute.instance.create.end",
    event_update: ["compute.instance.finish_resize.end", "compute.instance.resize.revert.end"],
    event_delete: ["compute.instance.delete.start", "compute.instance.delete.end"],
    event_attributes: {
      id: "instance_id",
      // Not instance_type_id, which is a row's number in Nova's database.
      flavor_id: "instance_flavor_id",
      flavor_name: "instance_type",
      ...traits("user_id project_id display_name host availability_zone"),
    },
    event_associated_resources: { instance_disk: OF_THE_INSTANCE, instance_network_interface: OF_THE_INSTANCE },
  },
  {
    resource_type: "instance_disk",
    metrics: metrics(
      "disk.device.capacity disk.device.allocation disk.device.usage disk.device.latency disk.device.iops",
      "disk.device.read.* disk.device.write.*",
    ),
    attributes: fromMetadata({ name: "disk_name" }, "instance_id"),
  },
  {
    resource_type: "instance_network_interface",
    metrics: metrics("network.incoming.*.rate network.outgoing.*.rate", "network.incoming.* network.outgoing.*"),
    attributes: fromMetadata({ name: "vnic_name" }, "instance_id"),
  },
  {
    resource_type: "nova_compute",
    metrics: metrics("compute.node.*"),
    attributes: fromMetadata({ host_name: "host" }),
  },
  {
    resource_type: "image",
    metrics: metrics("image image.*"),
    attributes: fromMetadata({}, "name container_format disk_format"),
    ...endedBy("image.delete"),
  },
  {
    resource_type: "volume_provider_pool",
    metrics: metrics("volume.provider.pool.*"),
    attributes: fromMetadata({}, "provider"),
  },
  { resource_type: "volume_provider", metrics: metrics("volume.provider.*") },
  {
    resource_type: "volume",
    metrics: metrics("volume volume.* snapshot snapshot.* backup.size"),
    attributes: fromMetadata({ display_name: "display_name name" }, "volume_type image_id instance_id"),
    event_update: ["volume.transfer.accept.end", "snapshot.transfer.accept.end"],
    event_delete: ["volume.delete.end", "snapshot.delete.end", "backup.delete.end"],
    event_attributes: { id: "resource_id", project_id: "project_id" },
  },
  {
    resource_type: "manila_share",
    metrics: metrics("manila.share.size"),
    attributes: fromMetadata({}, "name host status availability_zone protocol"),
    ...endedBy("share.delete.end"),
  },
  {
    resource_type: "swift_account",
    metrics: metrics("storage.objects storage.objects.* storage.containers.* storage.api.*"),
  },
  { resource_type: "ceph_account", metrics: metrics("radosgw.*") },
  {
    resource_type: "network",
    metrics: metrics("bandwidth ip.floating ip.floating.* network.services.*"),
    ...endedBy("floatingip.delete.end"),
  },
  { resource_type: "identity", metrics: metrics("identity.*") },
  { resource_type: "stack", metrics: metrics("stack.*") },
  { resource_type: "ipmi", metrics: metrics("hardware.ipmi.node.*") },
  { resource_type: "ipmi_sensor", metrics: metrics("hardware.ipmi.*"), attributes: fromMetadata({}, "node") },
  {
    resource_type: "host",
    metrics: metrics("hardware.cpu.* hardware.memory.*", "hardware.network.ip.* hardware.system_stats.*"),
    attributes: fromMetadata(HOST_NAME),
  },
  {
    resource_type: "host_disk",
    metrics: metrics("hardware.disk.size.*", "hardware.disk.*"),
    attributes: fromMetadata({ ...HOST_NAME, device_name: "device" }),
  },
  {
    resource_type: "host_network_interface",
    metrics: metrics("hardware.network.*.rate", "hardware.network.*"),
    attributes: fromMetadata({ ...HOST_NAME, device_name: "name" }),
  },
];
