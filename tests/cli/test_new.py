"""``mwcircuit new``."""

import pytest
from designs import command

from mwcircuit.design.file import shipped


@pytest.fixture(autouse=True)
def _here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_it_lists_the_shipped_designs():
    lines = command("new").stdout.splitlines()
    assert [line.split()[0] for line in lines] == list(shipped())
    assert max(map(len, lines)) <= 80


@pytest.mark.parametrize(
    ("arguments", "made"), [((), "mso_subscriber.toml"), (("mine.toml",), "mine.toml")]
)
def test_the_copy_is_the_design_and_runs(tmp_path, arguments, made):
    assert command("new", "mso_subscriber", *arguments).exit_code == 0
    assert (tmp_path / made).read_text() == shipped()["mso_subscriber"].read_text()
    assert command("run", made).exit_code == 0


def test_it_never_overwrites(tmp_path):
    (tmp_path / "mso_subscriber.toml").write_text("my work")
    done = command("new", "mso_subscriber")
    assert (done.exit_code, (tmp_path / "mso_subscriber.toml").read_text()) == (2, "my work")
    assert "already exists" in done.stderr


def test_mistakes():
    assert "Did you mean 'feed_12ghz'" in command("new", "feed_12gz").stderr
    assert command("new", "feed_12ghz", "no/such/folder/x.toml").exit_code == 2
