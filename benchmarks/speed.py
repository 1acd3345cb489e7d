"""The speed benchmark: python benchmarks/speed.py [SECTION ...]

`rivals` and `scaling` print the tables of docs/benchmarks.md. Each time is the least of several.
"""

import importlib
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))  # for the reference methods

SECTIONS = ("rivals", "sweeps", "scaling", "limited", "renewal")

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(SECTIONS):
        sys.exit(f"unknown section {unknown.pop()}; the sections are {', '.join(SECTIONS)}")
    for section in sys.argv[1:] or SECTIONS:
        print(f"\n## {section}")
        importlib.import_module(f"timing.{section}").main()
