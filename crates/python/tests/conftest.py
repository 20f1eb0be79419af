from collections.abc import Iterator

import pytest

from cluster import two_nodes


@pytest.fixture(scope="session")
def cluster() -> Iterator[object]:
    with two_nodes() as started:
        yield started
