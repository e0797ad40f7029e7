import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, max_examples=40, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture
def project(tmp_path):
    from workspaces import Project

    return Project(tmp_path)


@pytest.fixture
def site():
    from loopback import serving

    with serving() as running:
        yield running
