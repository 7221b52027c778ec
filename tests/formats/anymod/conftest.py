import pytest

from tests.formats.anymod.folder import Folder


@pytest.fixture
def model(tmp_path):
    return Folder(tmp_path)


@pytest.fixture
def served(model):
    return model.give("dem", 1, carrier="power")
