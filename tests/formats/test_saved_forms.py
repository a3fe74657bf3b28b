"""Every format gives the same result however its file was saved."""

import codecs
import re

import pytest

from mzn_kcsat.errors import InputError
from mzn_kcsat.system.files import read_text
from support.commands import KCSAT, run
from support.formats import FORMATS, prepare

REMARK = "Größe ±1 € “quoted”"
BYTES = {
    "UTF-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: codecs.BOM_UTF16_LE + text.encode("utf-16-le"),
    "UTF-16, big end first": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-le"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "Windows-1252": lambda text: text.encode("cp1252"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "no last newline": lambda text: text.rstrip("\n").encode(),
    "Ctrl-Z at the end": lambda text: text.encode() + b"\x1a",
    "blank lines": lambda text: ("\n \n" + text.replace("\n", "\n\n\t\n")).encode(),
    "trailing blanks": lambda text: text.replace("\n", " \t\n").encode(),
    "indented": lambda text: re.sub("(?m)^", "  ", text).encode(),
    "tabs": lambda text: re.sub('("[^"\n]*")| ', lambda x: x[1] or "\t", text).encode(),
    "as Notepad saves it": lambda text: text.rstrip().replace("\n", "\r\n").encode("utf-16"),
}


def with_remarks(name, text):
    """Letters beyond ASCII, wherever the format has room for some."""
    if comment := FORMATS[name].comment:
        return f"{comment} {REMARK}\n" + text.replace("\n", f"\n{comment} {REMARK}\n", 1)
    if name == "wcsp":
        return f"größe-{text}"
    return text if name == "suite" else text.replace("{", f'{{"remark": "{REMARK}", ', 1)


@pytest.mark.parametrize("name", FORMATS)
def test_every_format_in_every_form(name, tmp_path):
    form = FORMATS[name]
    path = prepare(tmp_path) / form.file
    for text in form.texts():
        path.write_bytes(text.encode())
        expected = form.result(path)
        for how, save in BYTES.items():
            for variant in (text, with_remarks(name, text)):
                path.write_bytes(save(variant))
                assert form.result(path) == expected, how


def test_the_text_itself_survives(tmp_path):
    for how, save in list(BYTES.items())[:8]:
        (tmp_path / "f").write_bytes(save(f"c {REMARK} and more\n1 0\n"))
        assert read_text(tmp_path / "f") == f"c {REMARK} and more\n1 0\n", how


@pytest.mark.parametrize("name", ["flatzinc", "wcsp", "cp", "dimacs", "drat", "map", "answer"])
def test_spaces_pasted_from_a_web_page(name, tmp_path):
    form, path = FORMATS[name], tmp_path / FORMATS[name].file
    path.write_bytes(form.texts()[0].encode())
    expected = form.result(path)
    path.write_bytes(form.texts()[0].replace(" ", "\N{NO-BREAK SPACE}").encode())
    assert form.result(path) == expected


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("a\nb\nc".encode("utf-16")[:-1], "f:3: is not valid UTF-16: truncated data"),
        (b"\x1f\x8b\x08\0", "f: is compressed with gzip; unpack it"),
        (b"PK\x03\x04\x14\0", "f: is a zip archive or a workbook; .* save it as CSV"),
        (b"text" * 5000 + b"\0", "f: is a binary file"),
    ],
    ids=["cut", "gzip", "xlsx", "binary"],
)
def test_what_cannot_be_text_is_told_why(data, message, tmp_path):
    (tmp_path / "f").write_bytes(data)
    with pytest.raises(InputError, match=message):
        read_text(tmp_path / "f")


def test_a_quoted_name_in_windows_1252_through_a_pipe():
    text = "var 2..2: 'größe' :: output_var;\r\nsolve satisfy;"
    done = run(KCSAT, "solve", "/dev/stdin", input=text, encoding="cp1252")
    assert done.stdout.encode("cp1252").decode() == "'größe' = 2;\n----------\n"
