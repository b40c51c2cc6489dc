/** A notification as Nova sends it, cut down to what the shipped definitions read. */
export function exampleNotification(): string {
  const instance = {
    instance_id: "5f3c2a9e-8d41-4b7a-9c06-1e2f7a4b8d10",
    display_name: "web-1",
    tenant_id: "storefront",
    user_id: "deploy",
    host: "compute-1",
    instance_type: "m1.medium",
    instance_flavor_id: "3",
    vcpus: 2,
    memory_mb: 4096,
    root_gb: 40,
    ephemeral_gb: 0,
    state: "active",
  };
  const about = { event_type: "compute.instance.exists", publisher_id: "compute.compute-1" };
  return JSON.stringify({ ...about, timestamp: new Date().toISOString(), payload: instance }, null, 2);
}
