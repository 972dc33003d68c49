"""Invented members whom section 356.55 can price."""

from datetime import date

from scripts.make_samples import minnesota_teachers


def teachers_of_2000(count):
    for member in minnesota_teachers(count, date(2000, 1, 1)):
        del member["kind"]
        yield member
