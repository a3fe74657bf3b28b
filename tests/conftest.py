import signal

import pytest

from support.commands import KCSAT, succeed


@pytest.fixture(scope="session", autouse=True)
def private_home(tmp_path_factory):
    """Tests register solvers in a home of their own, so the user's MiniZinc is left alone."""
    home = tmp_path_factory.mktemp("home")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("HOME", str(home))
        patch.setenv("APPDATA", str(home))
        succeed(KCSAT, "register")
        yield home


@pytest.fixture(scope="session", autouse=True)
def heeded_ctrl_c():
    """A shell's background job ignores SIGINT, and so would every process that it starts."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
