import pytest

from florilegium.library.imports import lease, run, runner


@pytest.fixture(autouse=True)
def hurried(monkeypatch):
    monkeypatch.setattr(run, "FIRST_PAUSE", 0.001)
    monkeypatch.setattr(lease, "RENEWAL_SECONDS", 0.05)
    for name in ("IDLE_POLL_SECONDS", "POLL_SECONDS", "ORPHAN_SECONDS"):
        monkeypatch.setattr(runner, name, 0.05)
