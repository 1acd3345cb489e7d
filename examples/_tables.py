"""Reads the CSV files that the examples are pointed at, or stops and says what is wrong."""

import csv
import sys

import pandas as pd

LATEST_SECOND = 1e11  # in the year 5138, so that milliseconds since 1970 are not taken for seconds
SPREADSHEET_DAYS = 36526, 54789  # how a spreadsheet numbers the days from 2000 to 2050


def read_table(path, columns, *, local=False):
    """The `columns`, of which `timestamp` becomes dates and the others numbers."""
    try:
        table = pd.read_csv(
            path, sep=None, engine="python", encoding="utf-8-sig", dtype=str, index_col=False
        )
    except (OSError, ValueError, csv.Error) as error:
        sys.exit(f"{path} cannot be read as CSV in UTF-8: {error}")
    table = table.rename(columns=lambda name: name.strip().lower()).dropna(how="all")
    for name in columns:
        if list(table).count(name) != 1:
            sys.exit(f"{path} needs one column named {name!r}, and has {list(table)}")
    if len(table) < 2:
        sys.exit(f"{path} needs at least two rows")
    texts = {name: table[name].str.strip() for name in columns}
    return pd.DataFrame(
        {
            name: dates(text, local) if name == "timestamp" else numbers(text)
            for name, text in texts.items()
        }
    )


def checked(text, values, rule):
    if values.isna().any():
        row = values.index[values.isna()][0]
        sys.exit(f"{text.name} must be {rule}, got {text[row]!r} in row {row + 1}")
    return values


def numbers(text):
    values = pd.to_numeric(text, errors="coerce")
    return checked(text, values.where(values.between(0, 1e300)), "a number from 0 up, such as 1.5")


def dates(text, local):
    """Other dates are refused, since 01/02/2024 may be in January or in February."""
    seconds = pd.to_numeric(text, errors="coerce")
    if pd.notna(seconds.iloc[0]):
        if seconds.between(*SPREADSHEET_DAYS).all() and seconds.max() - seconds.min() < 366:
            sys.exit(
                f"timestamp {text.iloc[0]} may be a spreadsheet's count of days. Export ISO "
                "dates, or count the seconds from the first row"
            )
        values = pd.to_datetime(
            seconds.where(seconds.abs() < LATEST_SECOND), unit="s", errors="coerce"
        )
    else:
        written = (
            text.str.replace(r"(?<=\d:\d\d)([.\d]*) ?(Z|[+-][\d:]+)$", r"\1", regex=True)
            if local
            else text
        )
        values = pd.to_datetime(written, format="ISO8601", utc=True, errors="coerce")
    return checked(text, values, "an ISO date such as 2024-03-01 08:30:00, or seconds")
