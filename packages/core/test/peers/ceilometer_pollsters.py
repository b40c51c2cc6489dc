"""Runs the built-in pollsters of Debian's Ceilometer once, and prints their samples as JSON.

The argument is JSON: `namespace`, `pollsters` (names), `config` (the text of ceilometer.conf) and, for IPMI, `ipmitool`
(the arguments that reach the simulated BMC).
"""
import json
import subprocess
import sys
import tempfile
import types
from importlib.metadata import entry_points

from ceilometer import keystone_client, service

job = json.loads(sys.argv[1])
# It logs to stdout.
output, sys.stdout = sys.stdout, sys.stderr
with tempfile.NamedTemporaryFile("w", suffix=".conf") as file:
    file.write(job["config"])
    file.flush()
    conf = service.prepare_service(["ceilometer"], [file.name])

manager = types.SimpleNamespace()
if job["namespace"] == "central":
    manager.keystone = keystone_client.get_client(conf)
elif job["namespace"] == "compute":
    from ceilometer.compute import discovery

    # There is no Nova. This is what it does for a flavor that Nova lacks.
    discovery.InstanceDiscovery.get_flavor_id = lambda _, name: name
else:
    from ceilometer.privsep import ipmitool

    def run(program, *command):
        return subprocess.check_output([program, *job["ipmitool"], *command], text=True), ""

    ipmitool.ipmi = run

pollsters, discoveries = (entry_points(group=f"ceilometer.{kind}.{job['namespace']}") for kind in ("poll", "discover"))
FIELDS = ("name", "type", "unit", "volume", "user_id", "project_id", "resource_id", "resource_metadata", "source")
cache, found, samples = {}, {}, []
for name in job["pollsters"]:
    pollster = pollsters[name].load()(conf)
    wanted = pollster.default_discovery
    if wanted not in found:
        found[wanted] = list(discoveries[wanted].load()(conf).discover(manager))
    samples += pollster.get_samples(manager, cache, found[wanted])
print(json.dumps([{field: getattr(sample, field) for field in FIELDS} for sample in samples]), file=output)
