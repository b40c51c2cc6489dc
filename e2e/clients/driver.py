"""The other end of driver.ts: a command on each line of standard input, and its reply on standard output."""
import json
import logging
import sys

# The libraries log to standard output.
replies, sys.stdout = sys.stdout, sys.stderr


class ErrorLog(logging.Handler):
    """OpenStack's libraries log most failures instead of raising them."""

    def __init__(self):
        super().__init__(logging.ERROR)
        self.errors = []

    def emit(self, record):
        self.errors.append(self.format(record))


def serve(*commands):
    by_name = {command.__name__: command for command in commands}
    for line in sys.stdin:
        request = json.loads(line)
        log = ErrorLog()
        logging.getLogger().addHandler(log)
        result = by_name[request["command"]](**request["input"])
        logging.getLogger().removeHandler(log)
        print(json.dumps({"result": result, "errors": log.errors}), file=replies, flush=True)
