"""Times the refusal of each input that is past a limit, under a 1 GB cap on memory."""

import os
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from support.oversized import OVERSIZED, solve_oversized


def main() -> None:
    print(f"{'input':<16}{'elapsed':>8}{'CPU':>6}  exit")
    with tempfile.TemporaryDirectory() as folder:
        for name in OVERSIZED:
            started, used = time.monotonic(), sum(os.times()[2:4])
            status = solve_oversized(name, Path(folder)).returncode
            elapsed, used = time.monotonic() - started, sum(os.times()[2:4]) - used
            print(f"{name:<16}{elapsed:8.2f}{used:6.2f}  {status}")


if __name__ == "__main__":
    main()
