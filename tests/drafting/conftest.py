import pytest

from tests.drafting.support import Desk


@pytest.fixture
def desk(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("STATUARY_DEBUG", "1")
    return Desk(tmp_path, capsys)
