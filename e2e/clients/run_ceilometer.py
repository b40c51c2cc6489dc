"""Calls Ceilometer as ceilometer-upgrade and its agents do, with the definitions that it ships."""
import functools
import importlib.metadata
import importlib.resources
import sys
import uuid

import yaml
from ceilometer import gnocchi_client, publisher, sample, service
from ceilometer.event import converter
from stevedore import extension

from driver import serve

conf = service.prepare_service(argv=["ceilometer"], config_files=[sys.argv[1]])


@functools.cache
def gnocchi_publisher():
    return publisher.get_publisher(conf, "gnocchi://?timeout=60", "ceilometer.sample.publisher")


@functools.cache
def event_converter():
    return converter.setup_events(conf, extension.ExtensionManager("ceilometer.event.trait_plugin"))


def upgrade():
    gnocchi_client.upgrade_resource_types(conf)


def publish(samples):
    gnocchi_publisher().publish_samples([sample.Sample(**fields) for fields in samples])


def notify(event_type, payload, timestamp, publisher_id):
    metadata = {"message_id": str(uuid.uuid4()), "timestamp": timestamp}
    body = {"event_type": event_type, "payload": payload, "publisher_id": publisher_id, "metadata": metadata, "ctxt": {}}
    gnocchi_publisher().publish_events([event_converter().to_event("INFO", body)])


def meter_kinds():
    """Of the meters with fixed names in its definitions, and of the pollsters that declare theirs."""
    definitions = yaml.safe_load((importlib.resources.files("ceilometer") / "data/meters.d/meters.yaml").read_text())
    kinds = {meter["name"]: meter["type"] for meter in definitions["metric"] if "$" not in meter["name"]}
    for entry in importlib.metadata.distribution("ceilometer").entry_points:
        if entry.group.startswith("ceilometer.poll."):
            pollster = entry.load()
            for name, kind in ("sample_name", "sample_type"), ("meter_name", "meter_type"), ("NAME", "TYPE"):
                if hasattr(pollster, name):
                    kinds[getattr(pollster, name)] = getattr(pollster, kind)
    return kinds


serve(upgrade, publish, notify, meter_kinds)
