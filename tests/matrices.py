"""`make test` runs a sample of each long matrix, and CI runs all of it."""

import os

import pytest

IN_CI = bool(os.environ.get("CI"))

only_in_ci = pytest.mark.skipif(not IN_CI, reason="the longer matrix runs in CI")


def seeds(count, *, in_ci):
    return range(in_ci if IN_CI else count)
