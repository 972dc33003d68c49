import pytest

from statuary.cli.main import main
from tests.writing import HEAD, register, write

RULE = """statute "own"
statute "other" as other
input pays: list of money "Pays"
[1(a)] require sum(pays) > $10 else "Too little."
[other: 11] require length(pays) > 1 else "Too few."
[11] output total = sum(pays)
[1] output twice = total * 2
output each = pays
example "It", derived "By hand"
"""


@pytest.mark.parametrize(
    ("pays", "expectation", "holds"),
    [
        ("$1, $2", "ineligible [1(a)]", True),
        ("$1, $2", "ineligible [1]", True),
        ("$1, $2", "ineligible [11]", False),
        ("$1, $2", "ineligible [Code 1]", True),
        ("$1, $2", "ineligible [Cod]", False),
        ("$20", "ineligible [other: 11]", True),
        ("$20", "ineligible [11]", False),
        ("$20", "ineligible [1]", False),
        ("$1", "ineligible [1(a), other: 11]", True),
        ("$20, -$1.50", "total = $18.50", True),
        ("$20, $1", "twice = total + total", True),
        ("$20, $1", "twice = total", False),
        ("$20, $1", 'total = twice within 50% because "A reason."', True),
        ("$20, $1", "-total = -$21.00", True),
        ("$20, $1", "each = list($20, $1)", True),
        ("$20, $1", "each = list($20)", False),
    ],
)
def test_an_expectation_holds_only_if_it_is_true(tmp_path, capsys, pays, expectation, holds):
    example = f"  given pays = list({pays})\n  expect {expectation}"
    registers = {"own.toml": register("1", "1(a)", "11"), "other.toml": register("11")}
    write(tmp_path, {"test.rule": HEAD + RULE + example, **registers})
    assert main(["test", str(tmp_path / "test.rule")]) == (0 if holds else 1)
    assert holds or "expected" in capsys.readouterr().out
