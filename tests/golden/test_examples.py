import subprocess
import sys

import pytest

from statuary.cli.main import main
from tests.writing import HEAD, write

RULE = """input pay: money "Pay"
require pay >= $10 else "Too little."
warn "Large." when pay > $500
output price = pay * 12.5%
"""


def run_test(tmp_path, capsys, examples, *flags):
    write(tmp_path, {"test.rule": HEAD + RULE + examples})
    return main(["test", str(tmp_path / "test.rule"), *flags]), capsys.readouterr().out


@pytest.mark.parametrize(
    ("pay", "expectation", "holds"),
    [
        ("$100", "price = $12.50", True),
        ("$100", "price = $12.51", False),
        ("$100.04", "price = $12.51", True),
        ("$100", "price = $12", False),
        ("$100", "price = 12.50", False),
        ("$100", "price = $10 to the nearest $10", True),
        ("$100", "price = $20 to the nearest $10", False),
        ("$100", 'price = $12.40 within 1% because "A reason."', True),
        ("$100", 'price = $12.30 within 1% because "A reason."', False),
        ("$100", "price / pay = 12.5%", True),
        ("$100", "price / pay = 12.6%", False),
        ("$100", "(pay > $1) = no", False),
        ("$9", "price = $1.125", False),
        ("$9", "ineligible", True),
        ("$9", "ineligible [vesting]", False),
        ("$100", "ineligible", False),
        ("much", 'error "much"', True),
        ("$100", 'error ""', False),
        ("$501", 'warning "Large"', True),
        ("$500", 'warning "Large"', False),
        ("$501", 'no warning "Large"', False),
        ("much", 'no warning "Large"', False),
    ],
)
def test_an_expectation_holds_only_when_it_is_true(tmp_path, capsys, pay, expectation, holds):
    status, out = run_test(
        tmp_path, capsys, f'example "One", derived\n  given pay = {pay}\n  expect {expectation}\n'
    )
    assert (status, out.splitlines()[-1]) == (
        (0, "1 passed, 0 failed") if holds else (1, "0 passed, 1 failed")
    )


def test_one_examples_slip_does_not_fail_another(tmp_path, capsys):
    examples = "".join(
        f'example "{name}", derived\n  given pay = $80\n  expect {name} = $10\n'
        for name in ("prise", "price")
    )
    status, out = run_test(tmp_path, capsys, examples)
    assert status == 1 and "Did you mean price?" in out and out.endswith("1 passed, 1 failed\n")


def test_mutation_lists_the_changes_that_no_example_notices(tmp_path, capsys):
    loose = 'example "Loose", derived\n  given pay = $100\n  expect price = $10 to the nearest $10\n'
    status, out = run_test(tmp_path, capsys, loose, "--mutate")
    missed = [line.partition("if this is ")[2] for line in out.splitlines() if "No example fails" in line]
    assert (status, missed) == (1, [">.", "11.", "12.6."])

    tight = 'example "At the edge", derived\n  given pay = $10\n  expect price = $1.25\n'
    status, out = run_test(tmp_path, capsys, tight, "--mutate")
    assert status == 0 and "noticed 4 and missed 0" in out

    status, out = run_test(tmp_path, capsys, "spare = 1  # untestable: nothing uses it\n" + tight, "--mutate")
    assert status == 0 and "1 excused" in out


def test_pytest_collects_each_example_in_a_users_folder(tmp_path):
    examples = "".join(
        f'example "Pays {price}", derived\n  given pay = $80\n  expect price = ${price}\n'
        for price in (10, 11)
    )
    write(tmp_path, {"ours.rule": HEAD + RULE + examples})
    run = subprocess.run([sys.executable, "-m", "pytest", "-v"], cwd=tmp_path, capture_output=True, text=True)
    assert "ours.rule::Pays 10 PASSED" in run.stdout and "ours.rule::Pays 11 FAILED" in run.stdout
    assert "expected price $11, and found $10.00" in run.stdout


def test_the_bundled_law_passes_check(capsys):
    assert main(["check"]) == 0, capsys.readouterr().out
