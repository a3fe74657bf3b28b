import pytest

import mzn_kcsat
from mzn_kcsat.consistency import tree_decomposition
from support.commands import CHECKOUT


def test_reads_a_model_with_inline_data():
    model = mzn_kcsat.read_model(CHECKOUT / "examples" / "chain.mzn", definitions=["w=2; d=3;"])
    assert "x[6,2]" in model.names
    assert tree_decomposition(model).width == 3


def test_bad_input_raises_the_one_public_error(tmp_path):
    with pytest.raises(mzn_kcsat.KcsatError, match=r"<text>:1: .*unknown constraint 'nothing'"):
        mzn_kcsat.parse_flatzinc("var 1..2: x; constraint nothing(x); solve satisfy;")
    with pytest.raises(mzn_kcsat.KcsatError, match=r"only a \.mzn model takes data"):
        mzn_kcsat.read_model(tmp_path / "model.fzn", definitions=["n=1;"])
    with pytest.raises(mzn_kcsat.KcsatError, match="cannot be read"):
        mzn_kcsat.read_model(tmp_path / "absent.fzn")
