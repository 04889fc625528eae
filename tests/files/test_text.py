import pytest

from foundry.files.text import read_text
from foundry.model.errors import InputError, ReadingNote

TEXT = "name: Coulée à Besançon\nprice: 3 €\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32"])
@pytest.mark.filterwarnings("error")
def test_unicode_is_read_without_a_note(tmp_path, encoding):
    (path := tmp_path / "a").write_bytes(TEXT.replace("\n", "\r\n").encode(encoding))
    assert read_text(path, 1000) == TEXT


@pytest.mark.parametrize(
    ("text", "encoding"),
    [(TEXT, "cp1252"), ("name: Литейный цех, плавка чугуна во вторник\n", "cp1251")],
)
def test_a_guessed_code_page_is_said(tmp_path, text, encoding):
    (path := tmp_path / "a").write_bytes(text.encode(encoding))
    with pytest.warns(ReadingNote, match=encoding):
        assert read_text(path, 1000) == text


@pytest.mark.parametrize(
    ("name", "message"), [("none", "does not exist"), (".", "is a folder"), ("a", "limit of 10")]
)
def test_what_cannot_be_read_is_named(tmp_path, name, message):
    (tmp_path / "a").write_text("x" * 11)
    with pytest.raises(InputError, match=message):
        read_text(tmp_path / name, 10)


def test_a_stray_byte_in_utf_8_is_reported_with_its_line(tmp_path):
    (path := tmp_path / "a").write_bytes(TEXT.encode() + b"alloy: \xe9\n")
    with pytest.raises(InputError, match=":3: is not valid utf-8"):
        read_text(path, 1000)
