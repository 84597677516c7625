"""Serves a repository with dulwich on loopback, over `http` or `git`, and prints its URL."""

import sys
from wsgiref.simple_server import make_server

from dulwich.repo import Repo
from dulwich.server import DictBackend, TCPGitServer
from dulwich.web import WSGIRequestHandlerLogger, WSGIServerLogger, make_wsgi_chain

path, over = sys.argv[1:]
repository = Repo(path)
backend = DictBackend({"/": repository, b"/": repository})
if over == "git":
    server = TCPGitServer(backend, "127.0.0.1", 0)
else:
    server = make_server(
        "127.0.0.1",
        0,
        make_wsgi_chain(backend),
        handler_class=WSGIRequestHandlerLogger,
        server_class=WSGIServerLogger,
    )
print(f"{over}://127.0.0.1:{server.server_address[1]}/", flush=True)
server.serve_forever()
