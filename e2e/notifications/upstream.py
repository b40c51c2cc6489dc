"""What Debian's Ceilometer makes of notifications and paths. Reads a job as JSON, and writes the results.

With `seconds`, it instead measures how many of the job's notifications Ceilometer converts a second.
"""

import ast
import contextlib
import copy
import functools
import json
import logging
import os
import sys
import time

import ply.yacc

# jsonpath-rw builds the same parse table again for every path, which would take minutes.
build_parser, parsers = ply.yacc.yacc, {}
ply.yacc.yacc = lambda **how: parsers.get(how["start"]) or parsers.setdefault(how["start"], build_parser(**how))

import ceilometer
import jsonpath_rw_ext
from ceilometer import middleware, service
from ceilometer.event import converter
from ceilometer.ipmi.notifications import ironic
from ceilometer.meter import notifications
from oslo_messaging._drivers import amqp, common
from stevedore import extension

ROOT = os.path.dirname(ceilometer.__file__)
FILES = {"meters": f"{ROOT}/data/meters.d", "events": f"{ROOT}/pipeline/data/event_definitions.yaml"}
CONF = service.prepare_service([], [])
logging.disable()
sys.excepthook = sys.__excepthook__


def load(meters, events):
    CONF.set_override("meter_definitions_dirs", [meters], group="meter")
    CONF.set_override("definitions_cfg_file", events, group="event")
    kinds = [*ironic.SensorNotification.__subclasses__(), middleware.HTTPRequest, middleware.HTTPResponse]
    endpoints = [kind(CONF, None) for kind in [notifications.ProcessMeterNotifications, *kinds]]
    return endpoints, converter.setup_events(CONF, extension.ExtensionManager("ceilometer.event.trait_plugin"))


def dispatched(body):
    """As oslo.messaging hands a message to an endpoint."""
    sent = common.deserialize_msg(json.loads(body))
    context = amqp.unpack_context(sent).to_dict()
    metadata = {"message_id": sent["message_id"], "timestamp": sent["timestamp"]}
    return {"ctxt": context, "metadata": metadata, **{key: sent[key] for key in ("publisher_id", "event_type", "payload")}}


def samples_of(endpoints, message):
    def takes(endpoint):
        rule = getattr(endpoint, "filter_rule", None)
        return not rule or rule.match(*(message[key] for key in ("ctxt", "publisher_id", "event_type", "metadata", "payload")))

    return [sample for endpoint in endpoints if takes(endpoint) for sample in endpoint.build_sample(message)]


def constants_of(name):
    """Of one of Ceilometer's test modules, which can't be imported without its test tools."""
    with open(f"{ROOT}/tests/unit/{name.replace('.', '/')}.py") as file:
        module = ast.parse(file.read())
    module.body = [statement for statement in module.body if isinstance(statement, ast.Assign)]
    constants = {}
    exec(compile(module, name, "exec"), {}, constants)
    return constants


def payloads_of_its_tests():
    for name in ["meter.test_notifications", "ipmi.notifications.ipmi_test_data", "test_middleware"]:
        for value in constants_of(name).values():
            if isinstance(value, dict) and "publisher_id" in value:
                # Its sensor messages have no type, and a time that is not ISO 8601.
                if "event_type" not in value:
                    value["event_type"], value["metadata"]["timestamp"] = "hardware.ipmi.metrics.update", "2017-07-07"
                yield {"ctxt": {}, **value}
    for name in ["event.test_endpoint", "test_notification"]:
        module = constants_of(name)
        notice = {part: module[f"TEST_NOTICE_{part.upper()}"] for part in ("ctxt", "metadata", "payload")}
        yield {**notice, "event_type": "compute.instance.create.end", "publisher_id": "compute.vagrant-precise"}


def convert(files, messages):
    endpoints, events = load(**files)
    return [
        {
            "text": json.dumps(message),
            "samples": [sample.as_dict() for sample in samples_of(endpoints, copy.deepcopy(message))],
            "event": events.to_event("info", message).serialize(),
        }
        for message in messages
    ]


@functools.cache
def parse(path):
    return jsonpath_rw_ext.parse(path)


def find(path, document):
    try:
        values = [match.value for match in parse(path).find(document)]
        return json.dumps(values, separators=(",", ":"), ensure_ascii=False)
    except Exception:
        return None


def rate(bodies, seconds):
    endpoints, events = load(**FILES)
    start, count, samples = time.process_time(), 0, 0
    while time.process_time() - start < seconds:
        for body in bodies:
            message = dispatched(body)
            samples += len(samples_of(endpoints, message))
            events.to_event("info", message)
        count += len(bodies)
    return {"files": FILES, "perSecond": count / (time.process_time() - start), "samplesEach": samples / count}


def compare(job):
    own = list(payloads_of_its_tests())
    messages = own + [dispatched(body) for body in job["bodies"]]
    documents = [json.loads(text) for text in job["documents"]]
    return {
        "files": FILES,
        "ofItsTests": len(own),
        "shipped": convert(FILES, messages),
        "custom": convert(job["custom"], messages),
        "found": [[find(path, document) for document in documents] for path in job["paths"]],
    }


job = json.load(sys.stdin)
# jsonpath-rw-ext prints as it parses.
with contextlib.redirect_stdout(open(os.devnull, "w")):
    result = rate(job["bodies"], job["seconds"]) if "seconds" in job else compare(job)
json.dump(result, sys.stdout)
