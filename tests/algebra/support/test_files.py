import bz2
import gzip
import io
import lzma
import os
import tomllib
from functools import partial
from unittest.mock import patch

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from treejoin.algebra.errors import InputError, LimitError
from treejoin.algebra.support.files import read_text, write_atomically
from treejoin.algebra.support.toml import parse_toml

COMPRESSORS = [partial(gzip.compress, mtime=0), bz2.compress, lzma.compress]


@pytest.mark.parametrize("compress", [bytes, *COMPRESSORS])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_text_is_the_same_however_it_is_saved(tmp_path, compress, encoding, newline):
    file = tmp_path / "text"
    file.write_bytes(compress(f"a Zürich{newline}σ ρ{newline}".encode(encoding)))
    assert read_text(file) == "a Zürich\nσ ρ\n"


@pytest.mark.thorough
@given(st.text(st.characters(codec="utf-8", exclude_characters="\0\r\ufeff")))
@example("1≤")
@example('<?xml version="1.0" encoding="windows-1252"?>µ')
def test_valid_utf8_is_never_taken_for_anything_else(text):
    with patch("sys.stdin", io.TextIOWrapper(io.BytesIO(text.encode()))):
        assert read_text("-") == text


def test_windows_1252_is_read_with_a_warning(tmp_path):
    (tmp_path / "old").write_bytes("Zoë,Šárka €".encode("cp1252"))
    with pytest.warns(UserWarning, match="old is not UTF-8, and is read as Windows-1252"):
        assert read_text(tmp_path / "old") == "Zoë,Šárka €"


@pytest.mark.parametrize("form", ["{} = 1", "[{}]", "[[{}]]", "x = {{ {} = 1 }}"])
@pytest.mark.parametrize("part", ["a", ' "#" ', "'\"'", '"\\""', '""'])
def test_a_dotted_key_has_at_most_16_parts(form, part):
    dots = ".a" * 99
    above = f'# it\'s {dots}\nb = """\n"{dots}\\""""" # "\nc = \'\'\'{dots}\'\'\'\'\n'
    longest, too_long = (above + form.format(".".join([part] * parts)) for parts in (16, 17))
    assert parse_toml(longest, "text") == tomllib.loads(longest)
    with pytest.raises(LimitError, match="text, line 5: a dotted key may have at most 16 parts"):
        parse_toml(too_long, "text")


def test_every_way_to_give_toml_is_limited(run, tmp_path):
    key = ".".join("a" * 2000)
    (tmp_path / "long.toml").write_text(f"{key} = 1")
    (tmp_path / "many.toml").write_text("".join(f"k{n}.a.a.a.a.a = 1\n" for n in range(10_001)))
    (tmp_path / "list").write_text(f'1 "[{{{key}=1}}]"')
    for options in "long.toml", f"kernel --set r={{{key}=1}}", "matching --data x=list":
        assert "at most 16 parts" in run(f"solve path:2 --problem {options}", 3)
    assert "50,000 dots" in run("solve path:2 --problem many.toml", 3)


def test_standard_input_may_be_compressed(monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(b"1 2\r\n"))))
    assert read_text("-") == "1 2\n"


@pytest.mark.parametrize("compress", [bytes, *COMPRESSORS])
def test_the_limit_holds_after_decompression(tmp_path, compress):
    file = tmp_path / "bomb"
    file.write_bytes(compress(b"1" * 5000))
    assert len(read_text(file, limit=5000)) == 5000
    with pytest.raises(LimitError, match="bomb"):
        read_text(file, limit=4999)


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        *((compress(b"1 2\n" * 99)[:-6], "truncated or damaged") for compress in COMPRESSORS),
        (b"a\nZ\x81rich", "bad is not text in UTF-8"),
        (b"abc\n\0", "bad is not text"),
        (b"PK\x03\x04...", "zip archive"),
    ],
)
def test_what_is_no_text_is_named(tmp_path, data, reason):
    (tmp_path / "bad").write_bytes(data)
    with pytest.raises(InputError, match=reason):
        read_text(tmp_path / "bad")


def test_missing_files_and_folders_are_input_errors(tmp_path):
    for path in tmp_path, tmp_path / "no" / "such":
        with pytest.raises(InputError, match="cannot read"):
            read_text(path)
        with pytest.raises(InputError, match="cannot write"):
            write_atomically(path, "text")


def test_writing_keeps_links_and_permissions(tmp_path):
    target, link = tmp_path / "target", tmp_path / "link"
    target.write_text("old")
    target.chmod(0o600)
    link.symlink_to(target)
    write_atomically(link, "σ")
    assert link.is_symlink()
    assert (target.read_bytes(), target.stat().st_mode & 0o777) == ("σ".encode(), 0o600)


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "out").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="No space"):
        write_atomically(tmp_path / "out", "new")
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("out", "old")]
