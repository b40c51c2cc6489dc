"""oslo.messaging's notifier, as OpenStack's services use it."""
import datetime
import sys

import oslo_messaging
from oslo_config import cfg
from oslo_utils import timeutils

from driver import serve

cfg.CONF([], default_config_files=[sys.argv[1]])


def notify(url, notifications, exchange="nova", topic="notifications", driver="messagingv2", priority="info"):
    oslo_messaging.set_transport_defaults(exchange)
    transport = oslo_messaging.get_notification_transport(cfg.CONF, url)
    notifier = oslo_messaging.Notifier(transport, "compute.node-1", driver, topics=[topic])
    for sent in notifications:
        timeutils.set_time_override(datetime.datetime.utcfromtimestamp(sent["at"]))
        getattr(notifier, priority)(sent.get("context", {}), sent["type"], sent["payload"])
    transport.cleanup()


serve(notify)
