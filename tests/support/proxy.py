"""The system's nginx on loopback, with the configuration that docs/deployment.md gives."""

import re
import socket
import subprocess
from contextlib import contextmanager, suppress

from tests.support.redis_servers import free_port, installed, wait_until
from tests.support.service import ROOT

_SCRATCH = "".join(
    f"{kind}_temp_path {kind};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
)


def documented_location():
    return re.search(r"```nginx\n(.*?)```", (ROOT / "docs/deployment.md").read_text(), re.S)[1]


@contextmanager
def nginx(folder, location):
    """Yield the URL of a server with this `location` block."""
    port = free_port()
    (folder / "nginx.conf").write_text(
        "daemon off; master_process off; pid nginx.pid; events {}\n"
        f"http {{ access_log off; {_SCRATCH} server {{ listen 127.0.0.1:{port};\n{location} }} }}"
    )

    def listens():
        assert process.poll() is None, "nginx did not start"
        with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
            return True

    command = [installed("nginx"), "-p", folder, "-c", "nginx.conf", "-e", "error.log"]
    with subprocess.Popen(command) as process:
        try:
            wait_until(listens, "nginx")
            yield f"http://127.0.0.1:{port}"
        finally:
            process.terminate()
