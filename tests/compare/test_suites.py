import pytest

from mzn_kcsat.compare.campaign.suites import read_suite
from mzn_kcsat.errors import InputError


def create(root, files):
    for name, text in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text)


def contents(root, instances):
    return {x.name: [str(path.relative_to(root)) for path in x.all_files()] for x in instances}


def test_folders_of_benchmarks(tmp_path):
    names = ["2020/a/m.mzc.mzn", "2020/a/part.mzn", "2020/a/lib/deep.mzn", "2020/a/data/1.dzn"]
    names += ["2020/a/2.json", "b/one.mzn", "b/two.mzn", "b/x.dzn", "c/alone.mzn", "d/stray.dzn"]
    create(tmp_path, dict.fromkeys(names, ""))
    source = 'include "globals.mzn"; include "part.mzn"; % include "../../c/alone.mzn";'
    create(tmp_path, {"2020/a/m.mzn": source, "2020/a/part.mzn": 'include "lib/deep.mzn";'})
    parts = ["2020/a/part.mzn", "2020/a/lib/deep.mzn"]
    assert contents(tmp_path, read_suite(tmp_path)) == {
        "2020/a/2": ["2020/a/m.mzn", "2020/a/2.json", *parts],
        "2020/a/data/1": ["2020/a/m.mzn", "2020/a/data/1.dzn", *parts],
        "b/one/x": ["b/one.mzn", "b/x.dzn"],
        "b/two/x": ["b/two.mzn", "b/x.dzn"],
        "c": ["c/alone.mzn"],
    }


def test_a_model_with_each_data_file(tmp_path):
    create(tmp_path, {"m.mzn": "", "a/n.dzn": "", "b/n.dzn": ""})
    instances = read_suite(tmp_path / "m.mzn", [tmp_path / "a/n.dzn", tmp_path / "b/n.dzn"])
    assert [instance.name for instance in instances] == ["m/a/n", "m/b/n"]


@pytest.mark.parametrize("separator", "\t,;")
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_tables(separator, encoding, tmp_path):
    create(tmp_path, {"m.mzn": "", "d.dzn": ""})
    text = "Name|model|data|kind|status|best\r\nété| m.mzn||max|optimal|-9007199254740993\r\n"
    text += "||\r\n|m.mzn|d.dzn"
    (tmp_path / "suite.tsv").write_bytes(text.replace("|", separator).encode(encoding))
    found = [(x.name, x.kind, x.status, x.best) for x in read_suite(tmp_path / "suite.tsv")]
    assert found == [("été", "max", "OPTIMAL", -(2**53) - 1), ("m/d", None, None, None)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,file\na,m.mzn", ":1: .* one of them 'model'"),
        ("model\nabsent.mzn", ":2: there is no file"),
        ("model,kind\nm.mzn,best", ":2: kind is 'best'"),
        ("model,best\nm.mzn,1 00", ":2: best is '1 00'"),
        ("model,best\nm.mzn,1,000", ":2: has more cells"),
        ("model\nm.mzn\nm.mzn", "two instances are named m"),
        ("model\n", "holds no instances"),
    ],
)
def test_faults_in_tables(text, message, tmp_path):
    create(tmp_path, {"m.mzn": "", "suite.csv": text})
    with pytest.raises(InputError, match=message):
        read_suite(tmp_path / "suite.csv")


def best_of(folder, text):
    create(folder, {"m.mzn": "", "\N{LATIN SMALL LETTER E WITH ACUTE}.mzn": ""})
    (folder / "suite.csv").write_text(text, encoding="utf-8")
    [instance] = read_suite(folder / "suite.csv")
    return instance.best


@pytest.mark.parametrize(
    ("text", "best"),
    [
        ("model;best\nm.mzn;12,5", 12.5),
        ('"model","best"\n"m.mzn", "12,5"', 12.5),
        ("model;best\nm.mzn;0,125", 0.125),
        ("model,best\nm.mzn,1.125", 1.125),
        ("model;best\nm.mzn;1.234.567", 1234567),
        ('model,best\nm.mzn,"1,234,567.5"', 1234567.5),
        ("model;best\nm.mzn;\N{MINUS SIGN}1\N{NARROW NO-BREAK SPACE}000", -1000),
        ("model;best\nm.mzn;9007199254740993,00", 2**53 + 1),
        ("model,best\nm.mzn,1e6", 1e6),
        ("model;best\nm.mzn;1,2345E+04", 12345.0),
        ("model,best\ne\N{COMBINING ACUTE ACCENT}.mzn,7", 7),
        ("sep=|\nmodel|best|a, b, c\nm.mzn|7", 7),
        ("model;best;a, b, c, d\nm.mzn;7;e, f", 7),
        ("Runs, by model and size;;\n\n;model;best;;\n;m.mzn;7;;\n;;;;", 7),
        ('model,note,best\nm.mzn,"two\nlines, ""quoted""",7', 7),
    ],
)
def test_tables_from_spreadsheets(text, best, tmp_path):
    assert repr(best_of(tmp_path, text)) == repr(best)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("model;best\nm.mzn;1,234", ":2: .* ambiguous; write 1234 or 1,2340"),
        ("model;best\nm.mzn;1.234", ":2: .* ambiguous; write 1234 or 1.2340"),
        ("model;best\nm.mzn;1,23457E+15", ":2: .* a spreadsheet has rounded"),
        ("model,best,,\nm.mzn,1,5,", ":2: has more cells .* put quotes round one with ','"),
        ('model,note\nm.mzn,"open\nm.mzn,x\n', ":2: a quote is not closed"),
        ("model\ngrÃ¶ÃŸe.mzn", ":2: there is no file .* save the table as UTF-8"),
        ("model;Model\nm.mzn", ":1: two columns are named 'model'"),
    ],
)
def test_ambiguous_tables_are_told_why(text, message, tmp_path):
    with pytest.raises(InputError, match=message):
        best_of(tmp_path, text)
