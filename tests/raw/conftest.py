import pytest

from lifetab.raw.readers import read_file
from lifetab.raw.reading import ReadOptions


class Read:
    """Reads text or bytes as a file, with a settings file beside it if one is given."""

    def __init__(self, folder):
        self.folder = folder

    def __call__(self, content, settings=None, name="input.txt", **options):
        path = self.folder / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        beside = self.folder / f"{name}.lifetab.toml"
        beside.unlink(missing_ok=True)
        if settings is not None:
            beside.write_text(settings, "utf-8")
        return read_file(path, ReadOptions(**options))


@pytest.fixture(scope="session")
def read(tmp_path_factory):
    return Read(tmp_path_factory.mktemp("read"))
