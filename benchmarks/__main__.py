"""Run the benchmarks one after another, each in its own process."""

import argparse
import subprocess
import sys

_OWN_CASES = ("quartic", "quartic_z3", "picture", "compiled", "predicates", "line_decision")
_LARGER_SETS = (
    "check",
    "proofs",
    "best_constants",
    "higher_degree",
    "every_n",
    "questions",
    "any_inequality",
    "certificates",
    "sentences",
)


def main() -> None:
    known = (*_OWN_CASES, *_LARGER_SETS)
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", help="a folder with the larger sets of problems")
    parser.add_argument("only", nargs="*", help=f"some of: {', '.join(known)}")
    arguments = parser.parse_args()
    if unknown := set(arguments.only) - set(known):
        parser.error(f"there is no benchmark called {unknown.pop()}")
    failed = []
    for name in arguments.only or known:
        cases = ["--cases", arguments.cases] if arguments.cases and name in _LARGER_SETS else []
        print(f"\n## {name}", flush=True)
        if subprocess.run([sys.executable, "-m", f"benchmarks.{name}", *cases]).returncode:
            failed.append(name)
    if failed:
        sys.exit(f"These did not finish: {', '.join(failed)}")


if __name__ == "__main__":
    main()
