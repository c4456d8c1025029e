import pytest


@pytest.fixture
def make(tmp_path, monkeypatch):
    """Builds widgets in an empty folder, and closes them after the test."""
    monkeypatch.chdir(tmp_path)
    made = []

    def build(kind, **start):
        made.append(kind(**start))
        return made[-1]

    yield build
    for widget in made:
        widget.close()
