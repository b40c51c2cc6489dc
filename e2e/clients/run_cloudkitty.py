"""Calls CloudKitty's Gnocchi collector as cloudkitty-processor does."""
import sys
from datetime import datetime

from cloudkitty.collector.gnocchi import GnocchiCollector
from oslo_config import cfg

from driver import serve

cfg.CONF([], default_config_files=[sys.argv[1]], default_config_dirs=[])


def collect(name, metric, start, end, project, use_history=False):
    collector = GnocchiCollector(period=3600, conf={"metrics": {name: metric}})
    if use_history:
        # Debian's collector can read revisions, but neither it nor Debian's gnocchiclient can ask for them.
        collector._conn.api.session.session.params["use_history"] = "true"
    points = collector.fetch_all(name, datetime.fromisoformat(start), datetime.fromisoformat(end), project)
    return [{"qty": float(point.qty), **point.groupby, **point.metadata} for point in points]


serve(collect)
