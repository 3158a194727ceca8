from pathlib import Path

import pytest

from raggededge.files import write_atomically


def test_text_is_utf8_with_its_own_line_ends(tmp_path):
    write_atomically(tmp_path / "new" / "a.txt", "σ\n")
    assert (tmp_path / "new" / "a.txt").read_bytes() == b"\xcf\x83\n"


def test_a_full_disk_leaves_the_old_file_and_no_other(tmp_path, monkeypatch):
    def fill(path, content):
        path.touch()
        raise OSError(28, "No space left on device")

    write_atomically(tmp_path / "a.txt", b"old")
    monkeypatch.setattr(Path, "write_bytes", fill)
    with pytest.raises(OSError, match=r"a\.txt"):
        write_atomically(tmp_path / "a.txt", b"new")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]
