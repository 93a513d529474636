import pytest

from rulec.store.database import Database


@pytest.fixture
def database():
    database = Database(threads=2)
    yield database
    database.close()


@pytest.fixture
def write(tmp_path):
    def write(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write
