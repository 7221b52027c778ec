import pytest

import nemodb


@pytest.fixture
def scenario(path):
    return nemodb.create(path)


@pytest.fixture(autouse=True)
def _short_waits(monkeypatch, tmp_path_factory):
    monkeypatch.setattr("nemodb.database.connect.LOCK_WAIT_SECONDS", 0.05)
    monkeypatch.setattr("nemodb.database.save.SAVE_WAIT_SECONDS", 0.05)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path_factory.mktemp("temp")))
