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


@pytest.fixture(scope="session")
def assessed(tmp_path_factory):
    """A default run on the populations of defective.py, with what it `printed`. Tests only read it."""
    import defective

    from workspaces import Project

    project = Project(tmp_path_factory.mktemp("assessed"))
    project.printed = project.invoke("run", project.write("counts.csv", defective.rows()), "--direct").stdout
    return project
