"""How a table reads, on a page or in a terminal."""

import pandas as pd

_SHARES = ("_risk", "_risk_half_width", "_share", "no_show", "utilisation")


def as_text(frame: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame({name: _column(str(name), frame[name]) for name in frame.columns})


def _column(name: str, values: pd.Series) -> list[str]:
    form = "{}"
    if pd.api.types.is_float_dtype(values):
        form = "{:,.3f}" if values.abs().max() < 1 else "{:,.2f}"
        form = "{:,.0f}" if (values.dropna() % 1 == 0).all() else form
        form = "{:.1%}" if name.endswith(_SHARES) else form
    return ["" if pd.isna(value) else form.format(value) for value in values]
