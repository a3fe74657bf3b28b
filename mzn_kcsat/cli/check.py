"""`kcsat check`."""

import os
from collections.abc import Sequence
from functools import partial

import click

from mzn_kcsat.cli.models import with_model
from mzn_kcsat.errors import InputError
from mzn_kcsat.system.files import read_text

_FILE = click.Path(exists=True, dir_okay=False)


@click.command()
@partial(with_model, is_required=False)
@click.option(
    "--proof",
    type=_FILE,
    metavar="FILE",
    help="A negative-hyper-resolution refutation, or DRAT if MODEL is a DIMACS file.",
)
@click.option(
    "--certificate",
    type=_FILE,
    metavar="FILE",
    help="A certificate. Without MODEL, it is checked against the FlatZinc that it carries.",
)
@click.option("--show", is_flag=True, help="Print the certificate as text, and check nothing.")
def check(
    model: str | None,
    data: Sequence[str],
    definitions: Sequence[str],
    includes: Sequence[str],
    proof: str | None,
    certificate: str | None,
    show: bool,
) -> None:
    """Verify a proof or a certificate for MODEL. The exit status is 0 only if it holds."""
    if (proof is None) == (certificate is None):
        raise click.UsageError("give either --proof or --certificate")
    if show and (certificate is None or model is not None):
        raise click.UsageError("--show takes a certificate, and no MODEL")
    if model is None and (proof is not None or definitions or includes):
        raise click.UsageError("Missing argument 'MODEL'.")
    if certificate is not None:
        from mzn_kcsat.cli.certificates import print_certificate, verify_certificate

        if show:
            print_certificate(certificate)
        else:
            verify_certificate(certificate, model, data, definitions, includes)
    elif model is not None and proof is not None:
        _check_proof(model, data, definitions, includes, proof)


def _check_proof(
    model: str, data: Sequence[str], definitions: Sequence[str], includes: Sequence[str], proof: str
) -> None:
    from mzn_kcsat.consistency.checker import check_refutation
    from mzn_kcsat.dimacs.drat import check_drat
    from mzn_kcsat.formats.reading import is_dimacs, read_named_model

    first_word = _first_word(proof)
    if is_dimacs(model):
        if data or definitions:
            raise click.UsageError(f"only a .mzn model takes data, and {model} is not one")
        if first_word == "kcsat":
            raise InputError(proof, "is not DRAT; check it against the model that it came from")
        click.echo(f"proof: valid\nlemmas: {check_drat(model, proof)}")
        return
    if first_word in ("c", "d") or first_word.lstrip("-").isdigit():
        raise InputError(
            proof,
            f"looks like DRAT, which refutes clauses and not a model; "
            f"run: kcsat check {proof}.cnf --proof {proof}",
        )
    refutation = check_refutation(read_named_model(model, data, definitions, includes).model, proof)
    click.echo(f"proof: valid\nwidth: {refutation.width}\nlength: {refutation.length}")


def _first_word(path: str) -> str:
    """It tells the two kinds apart, because DRAT starts with a comment or a clause."""
    if not os.path.isfile(path):
        return ""  # a pipe can be read only once
    try:
        return "".join(read_text(path).split(maxsplit=1)[:1])
    except InputError:
        return ""  # the checker has a more exact message
