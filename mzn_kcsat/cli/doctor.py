"""`kcsat doctor`."""

import shutil
from collections.abc import Callable
from functools import partial

import click

from mzn_kcsat.system.extras import EXTRAS, missing_extra
from mzn_kcsat.system.installation import kcsat_command, reinstall_command
from mzn_kcsat.toolchain import checks, registration
from mzn_kcsat.toolchain.configuration import configuration_to_register

_MARGIN = " " * 7


class _Report:
    def __init__(self) -> None:
        self.faults = 0

    def say(self, level: str, subject: str, text: str, fix: str | None = None) -> None:
        text += f"\nFix: {fix}" if fix else ""
        colour = {"ok": "green", "note": "yellow", "FAULT": "red"}[level]
        click.secho(level.ljust(len(_MARGIN)), fg=colour, nl=False)
        click.echo(f"{subject}: {click.format_filename(text)}".replace("\n", "\n" + _MARGIN))

    def passes(self, subject: str, check: Callable[[], str]) -> bool:
        try:
            self.say("ok", subject, check())
        except checks.Fault as fault:
            self.say("FAULT", subject, fault.cause, fault.fix)
            self.faults += 1
            return False
        return True


@click.command()
def doctor() -> None:
    """Check the installation, and say how to fix each fault. It changes nothing."""
    report = _Report()
    has_package = report.passes("kcsat", checks.check_package)
    has_minizinc = report.passes("MiniZinc", checks.check_minizinc)
    if has_package and has_minizinc and report.passes("Library", checks.check_library):
        _check_kcsat(report)
        _check_other_solvers(report)
    else:
        report.say("note", "Solvers", "not checked until that is fixed")
    for extra in EXTRAS:
        advice = missing_extra(extra)
        report.say("note" if advice else "ok", extra.title(), advice or "installed")
    if report.faults:
        raise click.ClickException(f"{report.faults} fault{'s' * (report.faults > 1)} found")
    click.echo("No faults. Solve with: minizinc --solver kcsat model.mzn")


def _check_kcsat(report: _Report) -> None:
    wanted = configuration_to_register()
    is_registered = report.passes(
        "Registration", lambda: checks.check_registration("kcsat", wanted)
    )
    solver = "kcsat" if is_registered else None
    report.passes("Solving", lambda: checks.check_solving(solver, reinstall_command()))


def _check_other_solvers(report: _Report) -> None:
    # Not at the top: these load the kernel, which may be what is broken.
    from mzn_kcsat.cli.comparators import COMPARATORS, Comparator
    from mzn_kcsat.cli.register import locate

    def check(comparator: Comparator, program: str, fix: str) -> str:
        checks.check_registration(comparator.name, comparator.installed_configuration(program))
        return f"{program} {checks.check_solving(comparator.name, fix)}"

    names = set(registration.registered_names())
    for comparator in COMPARATORS:
        title, program = comparator.title, locate(comparator)
        fix = f"{comparator.advice}, then: {kcsat_command('register')}"
        if program is None:
            report.say("note", title, "not found; only comparisons need it", fix)
        elif comparator.name not in names:
            report.say("note", title, f"{program} is not registered", kcsat_command("register"))
        else:
            report.passes(title, partial(check, comparator, program, fix))
    for name in sorted(names - {"kcsat", *(comparator.name for comparator in COMPARATORS)}):
        program = registration.command_of(registration.registered(name) or {})[0]
        if shutil.which(program):
            report.say("ok", name, f"{program} is there")
        else:
            fix = f"register it again, or delete {registration.configuration_path(name)}"
            report.say("note", name, f"its program {program!r} was not found", fix)
