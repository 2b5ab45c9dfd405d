"""Reading text however it was saved, and writing it whole."""

import locale
import os

import pytest

from mwcircuit import InputError, ModelWarning
from mwcircuit.io.atomic import write_text
from mwcircuit.io.text import read_text


def saved(folder, data):
    (folder / "a.txt").write_bytes(data)
    return folder / "a.txt"


@pytest.fixture(autouse=True)
def western_machine(monkeypatch):
    monkeypatch.setattr(locale, "getencoding", lambda: "cp1252")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_notepad_s_encodings(tmp_path, encoding):
    data = "Größe: 2 µm\r\nat 20 °C\r\n".encode(encoding)
    assert read_text(saved(tmp_path, data)) == "Größe: 2 µm\nat 20 °C\n"


def test_a_stray_byte_does_not_spoil_the_rest(tmp_path):
    assert read_text(saved(tmp_path, "75 Ω, 20 ".encode() + b"\xb0C")) == "75 Ω, 20 °C"


def test_a_code_page_is_read_on_its_own_machine_and_warned_of_elsewhere(tmp_path, monkeypatch):
    path = saved(tmp_path, "1\nФильтр".encode("cp1251"))
    with pytest.warns(ModelWarning, match="line 2: .*Save as UTF-8"):
        read_text(path)
    monkeypatch.setattr(locale, "getencoding", lambda: "cp1251")
    assert read_text(path) == "1\nФильтр"


def test_a_workbook_is_not_text(tmp_path):
    with pytest.raises(InputError, match=r"not a text file.*CSV"):
        read_text(saved(tmp_path, b"PK\x03\x04\x14\x00\x06\x00"))


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX links and permissions")
def test_replacing_a_file_keeps_its_links_and_permissions(tmp_path):
    target, link = saved(tmp_path, b"old"), tmp_path / "link.txt"
    target.chmod(0o640)
    link.symlink_to(target)
    write_text(link, "new")
    assert (link.is_symlink(), target.read_text()) == (True, "new")
    assert target.stat().st_mode & 0o777 == 0o640


def test_a_folder_is_not_replaced(tmp_path):
    with pytest.raises(InputError, match="is a folder"):
        write_text(tmp_path, "new")
