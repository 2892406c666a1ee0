"""How a table reads, on a page or in a terminal."""

import pandas as pd

_SHARES = ("_risk", "_share", "no_show", "utilisation", "nurse_load", "busiest_hour")
_IN_EXCEL = {"{:z.1%}": "0.0%", "{:z,.0f}": "#,##0", "{:z,.3f}": "0.000", "{:z,.2f}": "#,##0.00"}


def as_text(frame: pd.DataFrame) -> pd.DataFrame:
    """Cells as text. A column of half-widths is folded into the one before it, after a \u00b1."""
    columns: dict[str, list[str]] = {}
    last, form = "", "{}"
    for name in map(str, frame.columns):
        if last and name in ("half_width", f"{last}_half_width"):
            pairs = zip(columns[last], _cells(frame[name], form), strict=True)
            columns[last] = [
                f"{mean}\u00a0\u00b1\u00a0{half}" if half else mean for mean, half in pairs
            ]
        else:
            estimated = f"{name}_half_width" in frame
            last, form = name, _form(name, frame[name], estimated)
            columns[name] = _cells(frame[name], form)
    return pd.DataFrame(columns)


def number_format(name: str, values: pd.Series, estimated: bool) -> str:
    """Excel's format for a column that reads as `as_text` has it."""
    form = _form(name.removesuffix("_half_width"), values, estimated)
    return _IN_EXCEL.get(form, "General")


def _form(name: str, values: pd.Series, estimated: bool) -> str:
    if not pd.api.types.is_float_dtype(values):
        return "{}"
    if name.endswith(_SHARES):
        return "{:z.1%}"
    if name == "p_value":
        return "{:.2g}"
    if not estimated and (values.dropna() % 1 == 0).all():
        return "{:z,.0f}"
    return "{:z,.3f}" if values.abs().max() < 1 else "{:z,.2f}"


def _cells(values: pd.Series, form: str) -> list[str]:
    return ["" if pd.isna(value) else form.format(value) for value in values]
