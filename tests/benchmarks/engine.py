"""The engine beside OpenFisca and plain NumPy, and how it scales."""

import re
import shutil
import tempfile
import timeit
from decimal import ROUND_HALF_UP, Decimal
from functools import partial
from pathlib import Path

import numpy as np

import statuary
from statuary.law.library import BUNDLED, Library
from tests.benchmarks import peers
from tests.benchmarks.commands import python, run
from tests.reference import pennsylvania

MILLION = 1_000_000
NAMES_A_FILE = re.compile(r'\b(use|extends|amends|plan from) "')


def officers(rows):
    rng = np.random.default_rng(669)
    pay = rng.uniform(28_000, 70_000, rows)
    entry = np.datetime64("1990-01-01") + rng.integers(0, 9000, rows)
    return {
        "normal_cost_rate": rng.uniform(0.04, 0.2, rows).round(4),
        "pay_year_1": pay.round(2),
        "pay_year_2": (pay * 1.07).round(2),
        "pay_year_3": (pay * 1.19).round(2),
        "years_purchased": rng.uniform(0.1, 4, rows).round(2),
        "entry_date": entry,
        "payment_date": entry + rng.integers(0, 9000, rows),
        "vested": rng.random(rows) < 0.95,
        "military_years": rng.integers(0, 2, rows) * 1.0,
    }


def members(rows, plans=("tra",)):
    rng = np.random.default_rng(35655)
    purchase = np.datetime64("1999-07-01") + rng.integers(0, 1800, rows)
    served = rng.integers(1100, 11_000, rows)
    return {
        "plan": np.array(plans)[rng.integers(0, len(plans), rows)],
        "birth_date": purchase - served - rng.integers(8000, 13_000, rows),
        "entry_date": purchase - served,
        "purchase_date": purchase,
        "service": (served / 365.25).round(2),
        "salary": rng.uniform(25_000, 95_000, rows).round(2),
        "years_purchased": rng.uniform(0.1, 5, rows).round(2),
    }


def row_of(columns, row):
    return {name: values[row].item() for name, values in columns.items()}


def best(*works, number=1, repeat=7):
    """The least seconds that each takes. They take turns, so that a busy moment is no one's alone."""
    rounds = [[timeit.timeit(work, number=number) / number for work in works] for _ in range(repeat)]
    return [min(times) for times in zip(*rounds, strict=True)]


def cents_wrong(columns, ours, *others):
    """Rows priced otherwise than by exact arithmetic, for each set of prices.

    Plain float64 is certain unless it lands near half a cent. Those rows go to the reference calculator.
    """
    pay = (columns["pay_year_1"] + columns["pay_year_2"] + columns["pay_year_3"]) / 3
    growth = 1.0475 ** peers.years_between(columns["entry_date"], columns["payment_date"])
    cents = np.minimum(columns["normal_cost_rate"], 0.1) * pay * columns["years_purchased"] * growth * 100
    exact, priced = np.floor(cents + 0.5), ~np.isnan(peers.numpy_prices(columns))
    for row in np.flatnonzero(priced & (abs(cents % 1 - 0.5) < 1e-3)):
        price = pennsylvania.price(**row_of(columns, row))["price"]
        exact[row] = (Decimal(str(price)) * 100).quantize(1, ROUND_HALF_UP)
    return [
        int(np.sum(priced & (np.rint(np.asarray(each, float) * 100) != exact))) for each in (ours, *others)
    ]


def beside_peers():
    system, bill, statute = peers.openfisca_system(), statuary.load("pa/sb669"), statuary.load("mn/356.55")
    police, teachers = officers(MILLION), members(MILLION)
    mixed = members(MILLION, statute.inputs[0].type.choices)
    fisca, plain, ours, minnesota, every_plan = best(
        lambda: peers.openfisca_prices(system, police),
        lambda: peers.numpy_prices(police),
        lambda: bill.batch(police),
        lambda: statute.batch(teachers),
        lambda: statute.batch(mixed),
    )
    assert statute.batch(mixed).ok.all()
    wrong, fisca_wrong = cents_wrong(
        police, bill.batch(police).outputs["price"], peers.openfisca_prices(system, police)
    )
    one, officer, teacher = (
        {name: each[:1] for name, each in police.items()},
        row_of(police, 0),
        row_of(teachers, 0),
    )
    assert bill.calc(**officer).status == statute.calc(**teacher).status == "ok"
    fisca_case, case, member = best(
        lambda: peers.openfisca_prices(system, one),
        lambda: bill.calc(**officer),
        lambda: statute.calc(**teacher),
        number=500,
    )
    return [
        ("A million SB 669 rows in OpenFisca", fisca, None, "s"),
        ("  in plain NumPy, over OpenFisca", plain / fisca, None, "x"),
        ("  in Statuary, over OpenFisca", ours / fisca, 0.25, "x"),
        ("  rows with the wrong cent in OpenFisca", fisca_wrong, None, "rows"),
        ("  rows with the wrong cent in Statuary", wrong, 0, "rows"),
        ("A million 356.55 members of TRA, over that OpenFisca run", minnesota / fisca, 3, "x"),
        ("  of all four plans, mixed at random", every_plan / fisca, 3, "x"),
        ("One SB 669 case in OpenFisca", fisca_case * 1e6, None, "µs"),
        ("  in Statuary, over OpenFisca", case / fisca_case, 0.2, "x"),
        ("One 356.55 member, over that OpenFisca case", member / fisca_case, 1, "x"),
    ]


def cold_start():
    def calc(rule, columns):
        return partial(run, "calc", rule, *(f"{name}={value}" for name, value in row_of(columns, 0).items()))

    imports, bill, statute = best(
        partial(python, "-c", "import numpy, pydantic, lark"),
        calc("pa/sb669", officers(1)),
        calc("mn/356.55", members(1)),
        repeat=15,
    )
    return [
        ("Starting Python and importing numpy, pydantic and lark", imports, None, "s"),
        ("  a cold calc of SB 669, over that", bill / imports, 2, "x"),
        ("  a cold calc of 356.55, over that", statute / imports, 2, "x"),
    ]


def scaling():
    rule, few, many = statuary.load("pa/sb669"), officers(100_000), officers(10 * MILLION)
    (short,), (long,) = best(lambda: rule.batch(few), number=10), best(lambda: rule.batch(many), repeat=3)
    return [("Time a row at ten million rows, over that at 100,000", long / 100 / short, 1.25, "x")]


def loading():
    def library_of(copies, folder):
        """Each copy names its own files, as a new jurisdiction's would."""
        for copy in range(copies):
            home = shutil.copytree(BUNDLED.rules, folder / f"copy{copy}")
            for path in home.rglob("*.rule"):
                path.write_text(NAMES_A_FILE.sub(rf"\g<0>copy{copy}/", path.read_text("utf-8")), "utf-8")
        library = Library(folder)
        own = (each for each in library.rule_ids() if each.startswith("copy"))
        rules = [each for each in own if library.open(each).document.kind == "rule"]
        return partial(
            python,
            "-c",
            f"import statuary\nfor each in {rules}: statuary.load(each, library={str(folder)!r})",
        )

    def long_rule(definitions, folder):
        lines = (f"a{n} = if x > {n} then x * {n} else a{n // 2} + 1\n" for n in range(1, definitions))
        path = folder / f"long{definitions}.rule"
        path.write_text(f'language 1\nrule "Long"\ninput x: number "x"\noutput a0 = x\n{"".join(lines)}')
        return lambda: statuary.load(path)

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        once, ten_times = best(library_of(1, folder / "one"), library_of(10, folder / "ten"), repeat=1)
        short, long = best(long_rule(500, folder), long_rule(5000, folder), repeat=1)
    return [
        ("Loading every rule in ten copies of the library, over one", ten_times / once, 12.5, "x"),
        ("Loading a rule of 5,000 definitions, over one of 500", long / short, 12.5, "x"),
    ]


def measure():
    for benchmark in (beside_peers, cold_start, scaling, loading):
        yield from benchmark()
