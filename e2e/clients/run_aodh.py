"""Runs commands of the `aodh` program, all in one process."""
import contextlib
import io
import logging
import sys

from aodhclient import shell
from driver import serve


def aodh(words):
    output, errors = io.StringIO(), io.StringIO()
    root = logging.getLogger()
    # The program looks for its auth plugin in sys.argv, and tells of a refusal through a handler that it adds.
    sys.argv = ["aodh", *words]
    root.handlers.clear()
    with contextlib.redirect_stdout(output), contextlib.redirect_stderr(errors):
        status = shell.AodhShell().run(words)
    return {"status": status, "output": output.getvalue(), "errors": errors.getvalue()}


serve(aodh)
