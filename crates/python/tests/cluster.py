"""A real Ray cluster of two nodes, which keeps to this machine's loopback. The benchmarks use it too."""

import contextlib
import os
import secrets
import tempfile
from collections.abc import Iterator
from typing import TYPE_CHECKING
from unittest import mock

if TYPE_CHECKING:
    from ray.cluster_utils import Cluster

# Ray reads these as it is imported.
os.environ.update(
    RAY_USAGE_STATS_ENABLED="0",
    # Without it, Ray listens on the address by which it would reach the internet.
    RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER="0",
    RAY_AUTH_MODE="token",
    RAY_AUTH_TOKEN=secrets.token_hex(32),
)
NODE = {"num_cpus": 1, "node_ip_address": "127.0.0.1"}


@contextlib.contextmanager
def two_nodes() -> Iterator["Cluster"]:
    import ray
    from ray.cluster_utils import Cluster

    # Even with no dashboard and no usage statistics, that server calls the clouds' metadata hosts.
    no_server = mock.patch("ray._private.node.Node.start_api_server")
    with no_server, tempfile.TemporaryDirectory() as folder, mock.patch.dict(os.environ, RAY_TMPDIR=folder):
        cluster = Cluster()
        try:
            cluster.add_node(**NODE, include_dashboard=False, no_monitor=True)
            cluster.add_node(**NODE)
            ray.init(address=cluster.address, log_to_driver=False)
            yield cluster
        finally:
            ray.shutdown()
            cluster.shutdown()
