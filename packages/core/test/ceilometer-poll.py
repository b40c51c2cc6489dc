"""Polls with Ceilometer's own dynamic pollsters.

Reads {"definitions": YAML, "endpoints": {type: URL}, "token": ..., "limit": N or null} from standard input. Writes, for each
definition, its first `limit` samples, their count and sum, and the seconds of CPU and of wall clock that its poll took.
"""
import json
import sys
import time
import types

import yaml
from ceilometer.polling.dynamic_pollster import DynamicPollster
from keystoneauth1 import session, token_endpoint

FIELDS = ["name", "type", "unit", "volume", "user_id", "project_id", "resource_id", "resource_metadata"]

job = json.load(sys.stdin)


def discover(names, _cache=None):
    kind, _, service = names[0].partition(":")
    return [job["endpoints"][service]] if kind == "endpoint" else ["none"]


signed_in = session.Session(auth=token_endpoint.Token("", job["token"]))
manager = types.SimpleNamespace(_keystone=types.SimpleNamespace(session=signed_in), discover=discover)

results = []
for definition in yaml.safe_load(job["definitions"]):
    pollster = DynamicPollster(definition)
    cpu, wall = time.process_time(), time.perf_counter()
    samples = list(pollster.get_samples(manager, {}, discover([pollster.default_discovery])))
    results.append({
        "cpu": time.process_time() - cpu,
        "wall": time.perf_counter() - wall,
        "count": len(samples),
        "sum": sum(float(sample.volume) for sample in samples),
        "samples": [{field: getattr(sample, field) for field in FIELDS} for sample in samples[: job["limit"]]],
    })
json.dump(results, sys.stdout)
