"""xsd:dateTime and xsd:date. One without a timezone is taken to be in UTC."""

from __future__ import annotations

from dataclasses import replace

from rulec.query.sql.families import MOMENTS, ZONE
from rulec.query.sql.text import TRUE, case
from rulec.query.sql.values import Value, integer, strict, text, when, with_sql
from rulec.terms import XSD

NOW = replace(text("strftime(make_timestamp(epoch_us(now())), '%Y-%m-%dT%H:%M:%S.%gZ')", "dateTime"), nullable=False)


def zone(value: Value) -> str:
    return f"regexp_extract({value.lexical}, '{ZONE}$')"


def _local(value: Value) -> str:
    return rf"TRY_CAST(regexp_replace({value.lexical}, '(\.\d+)?{ZONE}?$', '') AS TIMESTAMP)"


def _offset_minutes(zone_text: str) -> str:
    hours, minutes = f"TRY_CAST({zone_text}[:3] AS INTEGER)", f"TRY_CAST({zone_text}[1] || {zone_text}[5:] AS INTEGER)"
    return f"coalesce({hours} * 60 + {minutes}, 0)"


def instant(value: Value) -> str:
    """Seconds since 1970, as a decimal."""
    seconds = f"epoch_ms({_local(value)}) // 1000 - 60 * {with_sql([zone(value)], _offset_minutes)}"
    return rf"({seconds} + CAST('0' || regexp_extract({value.lexical}, '\.\d{{1,18}}') AS DECIMAL(38, 18)))"


@strict
def field(value: Value, *, name: str) -> Value:
    families = MOMENTS if name in ("year", "month", "day") else {"dateTime"}
    return when(value.is_(families), integer(f"{name}({_local(value)})"))


@strict
def seconds(value: Value) -> Value:
    written = rf"regexp_extract({value.lexical}, 'T..:..:0?(\d+(\.\d+)?)', 1)"
    return when(value.is_("dateTime"), text(rf"regexp_replace({written}, '\.0*$|(\.\d+?)0*$', '\1')", "decimal"))


@strict
def timezone_text(value: Value) -> Value:
    return when(value.is_(MOMENTS), text(zone(value)))


@strict
def timezone(value: Value) -> Value:
    def duration(zone_text: str) -> str:
        in_full = rf"regexp_replace({zone_text}, '\+?(-?)0?(\d+):0?(\d+)', '\1PT\2H\3M')"
        return case(
            (f"{zone_text} IN ('Z', '+00:00', '-00:00')", "'PT0S'"),
            (TRUE, f"nullif(replace(replace({in_full}, 'H0M', 'H'), 'T0H', 'T'), '')"),
        )

    return when(value.is_(MOMENTS), text(with_sql([zone(value)], duration), "other", XSD + "dayTimeDuration"))
