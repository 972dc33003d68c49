"""Rules as code for public pension law. Only the names in `__all__` are public."""

from typing import TYPE_CHECKING, Any

from statuary.errors import StatuaryError

if TYPE_CHECKING:
    from statuary.rule import load

__all__ = ["StatuaryError", "load"]


def __getattr__(name: str) -> Any:
    # Imported on first use, so that `statuary --help` and the pytest plugin do not wait for NumPy.
    if name == "load":
        from statuary.rule import load

        return load
    raise AttributeError(f"module 'statuary' has no attribute {name!r}")
