"""Ceilometer's publishers and signatures, and oslo.messaging's listeners. Values come as JSON text, which keeps 1.0."""
import functools
import json
import queue
import sys

import oslo_messaging
from ceilometer import messaging, publisher, sample, service
from ceilometer.event import models
from ceilometer.publisher import utils
from oslo_messaging._metrics.client import oslo_messaging_metrics
from oslo_utils import timeutils

from driver import serve

conf = service.prepare_service(argv=["ceilometer"], config_files=[sys.argv[1]])
# oslo.messaging's RPC registers these only with the global configuration.
conf.register_opts(oslo_messaging_metrics, group="oslo_messaging_metrics")
secret = conf.publisher.telemetry_secret
heard = queue.Queue()


@functools.cache
def publisher_of(url, kind):
    return publisher.get_publisher(conf, url, f"ceilometer.{kind}.publisher")


def samples_of(text):
    return [sample.Sample(**fields) for fields in json.loads(text)]


def event_of(fields):
    traits = [models.Trait(name, kind, models.Trait.convert_value(kind, value)) for name, kind, value in fields["traits"]]
    generated = timeutils.normalize_time(timeutils.parse_isotime(fields["generated"]))
    return models.Event(**{**fields, "traits": traits, "generated": generated})


def sign(messages):
    return [utils.compute_signature(message, secret) for message in json.loads(messages)]


def publish_samples(url, samples, metering_topic="metering"):
    sender = publisher_of(url, "sample")
    conf.set_override("metering_topic", metering_topic, group="publisher_notifier")
    sender.publish_samples(samples_of(samples))
    conf.clear_override("metering_topic", group="publisher_notifier")


def publish_events(url, events):
    publisher_of(url, "event").publish_events([event_of(fields) for fields in json.loads(events)])


def send_polled(samples, signed_with):
    """With the notifier and the message of ceilometer-polling."""
    driver = conf.publisher_notifier.telemetry_driver
    notifier = oslo_messaging.Notifier(messaging.get_transport(conf), driver=driver, publisher_id="ceilometer.polling")
    messages = [utils.meter_message_from_counter(one, signed_with) for one in samples_of(samples)]
    notifier.sample({}, "telemetry.polling", {"samples": messages})


def cast(samples):
    """As the RPC publisher of Liberty did."""
    client = oslo_messaging.get_rpc_client(oslo_messaging.get_rpc_transport(conf), oslo_messaging.Target(version="1.0"))
    messages = [utils.meter_message_from_counter(one, secret) for one in samples_of(samples)]
    client.prepare(topic="metering").cast({}, "record_metering_data", data=messages)


class Endpoint:
    def __init__(self, topic):
        self.topic = topic

    def sample(self, ctxt, publisher_id, event_type, payload, metadata):
        self.hear(f"{event_type} from {publisher_id}", payload)

    def record_metering_data(self, ctxt, data):
        self.hear("rpc", data)

    def hear(self, how, items):
        names = [item.get("counter_name") or item["event_type"] for item in items]
        valid = all(utils.verify_signature(item, secret) for item in items)
        heard.put(f"{self.topic}: {how}: {' '.join(names)}: {'valid' if valid else 'forged'}")


servers = []


def listen(notifications, calls):
    for topic in notifications:
        targets = [oslo_messaging.Target(topic=topic)]
        servers.append(oslo_messaging.get_notification_listener(messaging.get_transport(conf), targets, [Endpoint(topic)], "threading"))
    for topic in calls:
        target = oslo_messaging.Target(topic=topic, server="collector")
        servers.append(oslo_messaging.get_rpc_server(oslo_messaging.get_rpc_transport(conf), target, [Endpoint(topic)], "threading"))
    for server in servers:
        server.start()


def hear(count):
    return sorted(heard.get(timeout=100) for _ in range(count))


serve(sign, publish_samples, publish_events, send_polled, cast, listen, hear)
