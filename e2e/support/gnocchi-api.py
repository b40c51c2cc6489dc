"""Sets up an empty Gnocchi and serves its API on a free loopback port, which it prints. Takes Gnocchi's arguments."""
import sys
from wsgiref import simple_server

import numpy

# Gnocchi 4.4's percentiles use an alias that Debian's numpy no longer has.
numpy.int = int

from gnocchi import incoming, indexer, service, storage
from gnocchi.rest import app

conf = service.prepare_service(sys.argv[1:])
indexer.get_driver(conf).upgrade()
storage.get_driver(conf).upgrade()
incoming.get_driver(conf).upgrade(4)

server = simple_server.make_server("127.0.0.1", 0, app.load_app(conf))
print(server.server_port, flush=True)
server.serve_forever()
