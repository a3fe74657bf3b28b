"""Where the installed commands begin.

Loading a command takes long enough for a Ctrl-C to arrive, so signals are caught first.
"""

from mzn_kcsat.system.stopping import note_signals


def kcsat() -> None:
    note_signals()
    from mzn_kcsat.cli.main import main

    main()


def fzn_kcsat() -> None:
    note_signals()
    from mzn_kcsat.cli.fzn import main

    main()


def fzn_kcsat_via() -> None:
    note_signals()
    from mzn_kcsat.cli.comparators import main

    main()
