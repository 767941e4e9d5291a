import csv
import io
import json
import os
import pty
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext

import pytest

from qegen.cli import progress
from tests.terminal import all_shown

EXAMPLE_2 = ("--coefficients=24,-19,-7,9,-1", "--domain", "nonneg")
COMMAND = (sys.executable, "-m", "qegen", "check")


@pytest.fixture
def problems(tmp_path):
    def write(text, name="problems.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


def records(outcome):
    return [json.loads(line) for line in outcome.out.splitlines()]


def verdicts(outcome):
    return [record["verdict"] for record in records(outcome)]


def test_example_2(cli):
    assert cli("check", *EXAMPLE_2, "-n", 3).status == 0
    outcome = cli("check", *EXAMPLE_2, "-n", 4, "--verbose")
    assert outcome.status == 1
    assert "Test 2 fails at (r, s) = (1, 3)" in outcome.out
    shown = dict(line.split() for line in outcome.out.splitlines() if len(line.split()) == 2)
    names = ("alpha", "beta", "gamma", "Delta", "P", "Q", "R")
    assert [int(shown[name]) for name in names] == [29, -24, 3, 228, -108828, 14214, -12096]


def test_discriminants_are_those_of_the_unscaled_coefficients(cli):
    halved = "--coefficients=12,-9.5,-3.5,4.5,-1/2"
    (record,) = records(cli("check", halved, "-n", 4, "--domain", "nonneg", "-v", "--json"))
    assert (record["discriminants"]["alpha"], record["discriminants"]["Delta"]) == ("29/2", "57")


def test_a_long_reading_is_cut_unless_all_is_asked_for(cli):
    arguments = ("check", "--coefficients=1e500,0,0,0,1", "-n", 3)
    assert "... >= 0" in cli(*arguments).out
    assert f"1{'0' * 500} P4 + P1^4 >= 0" in cli(*arguments, "--verbose").out


def test_json_holds_exact_numbers_of_any_length(cli):
    (record,) = records(cli("check", "--coefficients=1,0,0,0,-1e-5000", "-n", "10^2000", "--json"))
    assert record["n"] == "1" + "0" * 2000
    assert sum(int(block["count"]) for block in record["witness"]) == 10**2000
    assert record["difference"].startswith("-")


@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        (["-P2^2 + n P4", "-n", "10^18"], 0),
        (["-n", "5", "-P4"], 1),
        (["--coefficients", "-1,0,1,0,0", "-n5"], 0),
        (["--coefficients=1,0,-1,0,0", "-n", "5", "--basis", "mean", "--strict"], 1),
        (["P2 >= 1/3", "-n", "3", "--given", "P1 >= 1", "--given", "P1 <= 2"], 0),
    ],
)
def test_statuses(cli, arguments, status):
    assert cli("check", *arguments).status == status


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([], "give one of"),
        (["P4", "--file", "x"], "give one of"),
        (["P4", ">=", "0"], "quotes"),
        (["--coefficients=1,2,3", "-n", "4"], "five coefficients"),
        (["--coefficients=1,2,3,4,5", "-n", "-4"], "positive integer"),
        (["--coefficients=1,2,3,4,5", "-n", "3", "--from", "2"], "one n or the least n"),
        (["a^4 + b^4", "-n", "3"], "variables"),
        (["P4", "-n", "3", "--json", "--csv"], "not both"),
        (["--file", "missing.csv"], "cannot read missing.csv"),
        (["--file", "."], "cannot read"),
        (["--file", __file__, "--encoding", "rot13"], "unknown encoding"),
    ],
)
def test_bad_input(cli, arguments, cause):
    outcome = cli("check", *arguments)
    assert (outcome.status, outcome.out) == (2, "")
    assert cause in outcome.err


def test_the_coefficient_path_imports_nothing_heavy():
    program = (
        "import sys; from qegen.cli import run\n"
        "for n in ('3', '4', '10^100', '0'): run(['check', '-v', '-n', n, *sys.argv[1:]])\n"
        "print(sorted({'sympy', 'numpy', 'lark', 'rich', 'z3', 'jinja2'} & set(sys.modules)))"
    )
    done = subprocess.run([sys.executable, "-c", program, *EXAMPLE_2], capture_output=True)
    assert done.stdout.splitlines()[-1] == b"[]"


def test_flags_give_defaults_and_a_bad_row_does_not_stop_the_rest(cli, problems):
    path = problems(
        "id,inequality,a,b,c,d,e,n,domain,basis,strict,given\n"
        "default n,,24,-19,-7,9,-1\n"
        "own n,,24,-19,-7,9,-1,3\n"
        "own domain,,24,-19,-7,9,-1,3,Real\n"
        "bad,,24,-19,x,9,-1\n"
        "both,P4,1,0,0,0,0\n"
        "basis,,1,0,-1,0,0,,,mean\n"
        "strict,M4 >= M2^2,,,,,,,,,TRUE\n"
        "named,a^2 + b^2 >= 2ab\n"
        "given,P2 >= 1/4,,,,,,,,,,P1 = 1\n"
    )
    outcome = cli("check", "--file", path, "-n", 4, "--domain", "nonneg", "--json")
    assert outcome.status == 2
    assert verdicts(outcome) == [
        "fails",
        "holds",
        "fails",
        "error",
        "error",
        "holds",
        "fails",
        "holds",
        "holds",
    ]
    bad = records(outcome)[3]
    assert (bad["line"], bad["id"]) == (5, "bad")
    assert "coefficient c" in bad["error"]
    assert len(cli("check", "--file", path, "-n", 4).out.splitlines()) == 9


@pytest.mark.parametrize(
    ("rows", "status"), [("", 0), ("h", 0), ("hfh", 1), ("fuh", 3), ("ebf", 2), ("ub", 2)]
)
def test_the_status_of_a_file_is_that_of_its_worst_row(cli, problems, rows, status):
    slow = {"inequality": "M4 - M3 M1 >= (2 sqrt(3) - 3)(M3 M1 - M1^4)", "n": "10^1000"}
    kinds = {"h": {"inequality": "P4"}, "f": {"inequality": "-P4"}, "u": slow, "b": {"n": 0}}
    path = problems("".join(json.dumps(kinds.get(row, {})) + "\n" for row in rows), "p.jsonl")
    assert cli("check", "--file", path, "-n", 2, "--timeout", 0.001).status == status


def test_no_csv_cell_is_a_formula(cli, problems, tmp_path):
    labels = ["=1+1", "+1", "-1", "@x", " =1", "\t=1", "\r=1", "x;=1", 'x;"=1', "x\n=1", "＝1"]
    rows = [{"id": label, "inequality": "-P4/2", "n": 1} for label in labels]
    path = problems("\n".join(map(json.dumps, [*rows, {"inequality": "=1"}])), "p.jsonl")
    assert cli("check", "--file", path, "--output", tmp_path / "out.csv").status == 2
    text = (tmp_path / "out.csv").read_text(encoding="utf-8")
    assert text == cli("check", "--file", path, "--csv").out
    for delimiter in ",;\t":
        cells = [cell for row in csv.reader(io.StringIO(text), delimiter=delimiter) for cell in row]
        assert not any(cell.strip().startswith(tuple("=+-@＝")) for cell in cells)
    table = list(csv.DictReader(io.StringIO(text)))
    assert [row["verdict"] for row in table] == ["fails"] * len(labels) + ["error"]
    assert (table[0]["id"], table[0]["difference"]) == ("'=1+1", "'-1/2")


def test_results_never_replace_the_problems(cli, problems, tmp_path):
    path = problems("a^2 + b^2\n")
    (tmp_path / "link.csv").symlink_to(path)
    for output in (path, tmp_path / "link.csv"):
        assert "overwrite" in cli("check", "--file", path, "--output", output).err
    with path.open() as stdin, path.open("a") as stdout:
        done = subprocess.run([*COMMAND, "--file", "-"], stdin=stdin, stdout=stdout)
    assert done.returncode == 2
    assert path.read_text() == "a^2 + b^2\n"


def test_earlier_results_survive_a_run_that_breaks_off(cli, problems):
    output = problems("earlier", "results.csv")
    assert cli("check", "--file", problems("x,y\n1,2\n"), "--output", output).status == 2
    assert output.read_text() == "earlier"


class Flaky(ThreadPoolExecutor):
    """Loses the second task."""

    submitted = 0

    def submit(self, function, *arguments):
        self.submitted += 1
        return super().submit(*((int, "lost") if self.submitted == 2 else (function, *arguments)))


def test_rows_on_an_executor_keep_their_order_and_a_lost_one_is_undecided(
    cli, problems, monkeypatch
):
    path = problems(
        "n,a,b,c,d,e\n" + "".join(f"{n},24,-19,-7,9,-1\n" for n in (2, 0, 3, 0, 4, 3, 5))
    )
    monkeypatch.setattr("qegen.api.check_rows._ROWS_IN_A_TASK", 2)
    monkeypatch.setattr("qegen.api.check_rows._MOST_ROWS_AHEAD", 5)
    with Flaky(2) as executor:
        monkeypatch.setattr("qegen.support.cluster.connect", lambda _: nullcontext(executor))
        outcome = cli("check", "--file", path, "--domain", "nonneg", "--scheduler", "x", "--json")
    assert verdicts(outcome) == [
        "holds",
        "error",
        "undecided",
        "undecided",
        "fails",
        "holds",
        "fails",
    ]
    assert [record["line"] for record in records(outcome)] == list(range(2, 9))


@pytest.fixture
def piped():
    """A run on standard input that has answered one row while the pipe is still open."""
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(
        [*COMMAND, "--file", "-"],
        **pipes,
        bufsize=0,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        process.stdin.write(b"n,a,b,c,d,e\n3,1,0,0,0,0\n")
        assert process.stdout.readline().startswith(b"line 2: holds")
        yield process
        process.kill()


def test_a_closed_pipe_ends_quietly(piped):
    piped.stdout.close()
    piped.stdin.write(b"3,1,0,0,0,0\n")
    assert piped.wait(60) == 141
    assert b"Error" not in piped.stderr.read()


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
@pytest.mark.parametrize(
    ("argument", "redirection", "status", "message"),
    [
        ("P4 >= 0", ">/dev/full", 2, "qegen: cannot write the output: No space left on device\n"),
        ("P4 >= 0", ">/dev/full 2>&1", 2, ""),
        ("P4 >=", "2>/dev/full", 2, ""),
        ("--unknown", "2>/dev/full", 2, ""),
        ("P4 >=", "2>&-", 2, ""),
        ("P4 >= 0", ">&- 2>&-", 0, ""),
        ("P4 <= 0", ">&-", 1, ""),
    ],
)
def test_a_full_or_closed_stream_never_reads_as_a_verdict(argument, redirection, status, message):
    command = ["sh", "-c", f'"$@" {redirection}', "sh", *COMMAND, argument, "-n", "3"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (status, message)


def test_ctrl_c_ends_cleanly(piped):
    piped.send_signal(signal.SIGINT)
    assert piped.wait(60) == 130
    assert piped.stderr.read().endswith(b"qegen: interrupted\n")


def test_only_a_terminal_shows_progress(cli, problems, monkeypatch):
    monkeypatch.setattr(progress, "_QUIET_SECONDS", 0)
    monkeypatch.setenv("TERM", "xterm")
    path = problems("n,a,b,c,d,e\n3,1,0,0,0,0\n")
    assert "rows" not in cli("check", "--file", path).err
    screen, terminal = pty.openpty()
    with open(terminal, "w", encoding="utf-8") as stderr, monkeypatch.context() as patch:
        patch.setattr(sys, "stderr", stderr)
        assert cli("check", "--file", path).out.startswith("line 2: holds")
    assert b"100%" in all_shown(screen)
