"""Flattens models for kcsat with MiniZinc 2.10, from the npm package that `make test` installs."""

import json

from support.commands import CHECKOUT, succeed

PACKAGE = CHECKOUT / "build" / "npm" / "node_modules" / "minizinc" / "dist"


def flatten_all(models):
    """Take (text, "fzn" or "json") pairs. Return each one's FlatZinc, or None, and messages."""
    configuration = json.loads((CHECKOUT / "msc" / "kcsat.msc").read_text())
    # The executable must exist, though it is not run.
    configuration |= {"executable": "./kcsat.msc", "mznlib": "./lib"}
    library = CHECKOUT / "share" / "minizinc" / "kcsat"
    files = {
        f"lib/{path.relative_to(library).as_posix()}": path.read_text()
        for path in library.rglob("*.mzn")
    }
    files["kcsat.msc"] = json.dumps(configuration)
    arguments = ["-c", "--solver", "kcsat.msc", "model.mzn", "--fzn", "out.fzn", "--fzn-format"]
    jobs = [
        {
            "files": files | {"model.mzn": text},
            "args": [*arguments, form],
            "outputFiles": ["out.fzn"],
        }
        for text, form in models
    ]
    script = CHECKOUT / "tests" / "minizinc" / "flatten.js"
    results = json.loads(succeed("node", script, PACKAGE, input=json.dumps(jobs), timeout=900))
    return [
        (None if result["code"] else result["outputFiles"]["out.fzn"], result.get("stderr", ""))
        for result in results
    ]
