"""What Windows' registry says would keep Excel from running the add-in."""

from collections.abc import Iterator
from importlib import import_module

_USER, _MACHINE = "HKEY_CURRENT_USER", "HKEY_LOCAL_MACHINE"
_EXCEL = r"Software\Microsoft\Windows\CurrentVersion\App Paths\excel.exe"
# An office's policy comes first, as it overrides the user's own choice. Every Excel since 2016 is 16.0.
_POLICY, _OWN = r"Software\Policies\Microsoft\Office\16.0", r"Software\Microsoft\Office\16.0"
_TRUST_CENTER = "File > Options > Trust Center > Trust Center Settings"
# The key and the value that block the add-in when it is 1; what that does; where the user can undo it.
_BLOCKS = (
    ("Common", "VBAOff", "VBA is turned off in Office", ""),
    (r"Common\Security", "RequireAlwaysOnMacroSig", "Office loads only signed macros at start-up", ""),
    (r"Excel\Security", "DisableAllAddins", "Excel is set to disable all add-ins", "Add-ins"),
    (
        r"Excel\Security",
        "RequireAddinSig",
        "Excel loads only signed add-ins, and this one is unsigned",
        "Add-ins",
    ),
    (
        r"Excel\Security\Trusted Locations",
        "AllLocationsDisabled",
        "Excel trusts no folder, so it does not run the add-in unasked",
        "Trusted Locations",
    ),
)


def obstacles() -> Iterator[str]:
    if _value(_MACHINE, _EXCEL, "") is None and _value(_USER, _EXCEL, "") is None:
        yield "Excel was not found on this computer. The functions need the desktop program, not the web's."
    for key, name, effect, page in _BLOCKS:
        policies = (_value(hive, rf"{_POLICY}\{key}", name) for hive in (_MACHINE, _USER))
        policy = next((each for each in policies if each is not None), None)
        if (_value(_USER, rf"{_OWN}\{key}", name) if policy is None else policy) != 1:
            continue
        if page and policy is None:
            yield f"{effect}. The setting is under {_TRUST_CENTER} > {page}."
        else:
            yield f"{effect}. Ask whoever manages this computer, or use `statuary excel workbook` instead."


def _value(hive: str, key: str, name: str) -> object:
    winreg = import_module("winreg")
    try:
        with winreg.OpenKey(getattr(winreg, hive), key) as opened:
            return winreg.QueryValueEx(opened, name)[0]
    except OSError:
        return None
