"""Hands an answer to xlwings. Its own converter allows for any Python value, and is slow."""

from datetime import date
from typing import Any

from xlwings.conversion import Accessor, Pipeline


def _as_rows(context: Any) -> None:
    rows = context.value if isinstance(context.value, list) else [[context.value]]
    prepared = context.engine.impl.prepare_xl_data_element  # only a date needs it: COM has a kind of its own
    context.value = [[prepared(each, {}) if type(each) is date else each for each in row] for row in rows]


_PIPELINE = Pipeline([_as_rows])


class Reply(Accessor):
    @classmethod
    def writer(cls, options: Any) -> Any:
        return _PIPELINE
