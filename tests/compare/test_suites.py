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
