"""Invented tables that exercise every adjustment."""

from statuary.actuarial import mortality as mo

STANDARD = mo.makeham(0.00022, 2.7e-6, 1.124)
SHORT = mo.from_rates(20, [0.002 * 1.06**year for year in range(81)])  # ends at 100, far below a rate of 1
SCALE = mo.improvement_scale(
    30, 2001, [[0.02 - age / 9000 - year / 900 for year in range(12)] for age in range(60)]
)
IMPROVING = mo.blend(mo.setback(mo.generational(SHORT, SCALE, 2005), 3), STANDARD, 0.7)
HARSH = mo.scaled(SHORT, 9)  # reaches a rate of 1 well before its last age
