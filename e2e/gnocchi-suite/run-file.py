"""run-file.py FILE PORT: runs one file of gabbi cases against 127.0.0.1:PORT, and prints the outcome as JSON."""
import json
import math
import pathlib
import sys
import unittest

import ply.yacc
import yaml
from gabbi import handlers, suitemaker

# jsonpath-rw builds the same parse table again for every path.
build_parser, parsers = ply.yacc.yacc, {}
ply.yacc.yacc = lambda **how: parsers.get(how["start"]) or parsers.setdefault(how["start"], build_parser(**how))


class AnyNaN:
    def __eq__(self, other):
        return isinstance(other, float) and math.isnan(other)


class Loader(yaml.CSafeLoader):
    pass


Loader.add_constructor("!AssertNAN", lambda *_: AnyNaN())

path, port = pathlib.Path(sys.argv[1]), int(sys.argv[2])
# Gnocchi's fixtures start its own app, under /gnocchi.
spec = yaml.load(path.read_text(encoding="utf-8").replace("/gnocchi/v1", "/v1"), Loader)
spec.pop("fixtures", None)
listed = len(spec["tests"])

result = unittest.TestResult()
suitemaker.test_suite_from_dict(
    unittest.defaultTestLoader, path.stem, spec, str(path.parent), "127.0.0.1", port, None, None,
    handlers=[handler() for handler in handlers.RESPONSE_HANDLERS],
).run(result)

failures = [
    {"name": case.test_data["name"], "reason": trace[max(trace.rfind("Error: "), 0):][:1000].strip()}
    for case, trace in result.failures + result.errors + result.skipped
]
json.dump({"listed": listed, "ran": result.testsRun, "failures": failures}, sys.stdout)
