import pytest

from foundry.report.draw.scales import nice_range, nice_ticks
from foundry.report.draw.svg import shortened, text_width
from foundry.report.times import time_text, time_ticks, working_days
from tests.report.plans import day_of


def day(start, end):
    return day_of(horizon={"start": start, "end": end, "timezone": "Europe/Paris"})


@pytest.mark.parametrize(
    ("low", "high", "labels"),
    [
        (0, 7280, ["0", "2,000", "4,000", "6,000", "8,000"]),
        (-0.03, 0.12, ["-0.05", "0.00", "0.05", "0.10", "0.15"]),
        (0, 0, ["0.0", "0.2", "0.4", "0.6", "0.8", "1.0"]),
    ],
)
def test_ticks_are_round_and_cover_the_data(low, high, labels):
    assert [label for _, label in nice_ticks(*nice_range(low, high))] == labels


def test_the_hour_that_comes_twice_is_told_apart():
    night = day("2026-10-25 01:00", "04:00")
    assert [time_text(night, hour * 3600) for hour in range(4)] == [
        *("01:00", "02:00 CEST", "02:00 CET", "03:00")
    ]


def test_ticks_follow_the_clock_over_the_hour_that_is_skipped():
    night = day("2026-03-28 18:00", "06:00")
    ticks = dict(time_ticks(night, (0, night.end_s)))
    assert [ticks[hour * 3600] for hour in (6, 7, 8)] == ["00:00\nSun 29 Mar", "01:00", "03:00"]


def test_working_days_start_at_the_same_clock_time():
    weekend = day("2026-10-23 06:00", "2026-10-26 06:00")
    assert [(b - a) / 3600 for a, b in working_days(weekend, weekend.end_s)] == [24, 25, 24]


def test_a_long_name_keeps_both_its_ends():
    short = shortened("Order 2026-000123 for the north line, heat 17", 90, 12)
    assert short.startswith("Order") and short.endswith("t 17")
    assert text_width(short, 12) <= 90
