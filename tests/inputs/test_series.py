"""Times in tables. The values are invented, and the layouts are those of published files."""

import gzip
import io
import re
from itertools import count

import numpy as np
import pandas as pd
import pytest

import kofn
from tests.builders import case

EIGHT = (310, 520, 455, 490, 330, 510, 470, 350)
HOUR = 1 / 24


def rows(header, *columns):
    return "\n".join([header, *(",".join(map(str, row)) for row in zip(*columns, strict=False))]) + "\n"


def hours(form, *numbers):
    return [form.format(number) for number in numbers]


def demand(**keys):
    return kofn.load_case(case(demand=keys)).demand


@pytest.fixture
def read(tmp_path):
    def read(text, kind="csv", **keys):
        path = tmp_path / f"load.{kind}"
        if kind in ("csv", "gz"):
            path.write_bytes(text.encode() if kind == "csv" else gzip.compress(text.encode()))
            return demand(file=path, **keys)
        frame = pd.read_csv(io.StringIO(text))
        if kind == "frame":
            return demand(values=frame, **keys)
        frame.to_parquet(path) if kind == "parquet" else frame.to_excel(path, index=False)
        return demand(file=path, **keys)

    return read


KINDS = ("csv", "gz", "parquet", "xlsx", "ods", "frame")
HOURLY = hours("2031-01-01 {:02}:00", *range(8))
SPRING = hours("2031-03-30 {:02}:00", 0, 1, 3, 4, 5, 6, 7, 8)
INTERVALS = [f"30.03.2031 {hour:02}:00 - 30.03.2031 {hour + 1:02}:00" for hour in range(8)]
AUTUMN = hours("2031-10-26 {:02}:00", 0, 1, 2, 2, 3)
COPIED = rows("time,mw", AUTUMN, [1, 2, 3, 3, 4])
TWO_ZONES = rows("time,zone,mw", np.repeat(HOURLY, 2), ["north", "south"] * 8, [500, 100] * 8)
QUARTERS = rows("time,mw", pd.date_range("2031-01-01", periods=32, freq="15min"), [300] * 16 + [500] * 16)
DAY_BY_HOUR = "day,h1,h2,h3,h4\n1,310,520,455,490\n2,330,510,470,350\n"
MONTH_NAMES = hours("Oct 20 2031 {}", "1:00AM", "2:00AM", "3:00AM", "4:00AM", "5:00AM", "6:00AM", "3:00PM", "4:00PM")


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    ("text", "keys", "values"),
    [
        (rows(",0", count(), EIGHT), {"column": 0}, EIGHT),
        (
            rows("Year,Month,Day,Period,1,2", [2031] * 8, [1] * 8, [1] * 8, count(1), EIGHT, count(7)),
            {"column": 1},
            EIGHT,
        ),
        ("hour,2030,2040\n1,1810,2210\n2,1950,2350\n3,2030,2430\n", {"column": 2030}, (1810, 1950, 2030)),
        (TWO_ZONES.replace("north", "North", 1), {"where": {"zone": "north"}}, (500,) * 8),
        (TWO_ZONES, {"sum": "zone"}, (600,) * 8),
        (rows("time,mw", HOURLY[::-1], EIGHT[::-1]), {}, EIGHT),
        (rows("time,mw", SPRING, EIGHT), {}, EIGHT),
        (rows("interval,mw", INTERVALS, [310, 520, "", *EIGHT[3:]]), {}, (310, 520, *EIGHT[3:])),
        (DAY_BY_HOUR, {"across": "h1 to h4"}, EIGHT),
        (rows("time,mw", ["", *HOURLY], ["MW", *EIGHT]), {"column": "mw"}, EIGHT),
    ],
    ids=count(),
)
def test_every_source_gives_the_right_reading(read, kind, text, keys, values):
    assert read(text, kind, step="1 h", **keys).values == values


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TWO_ZONES, "column 'zone' tells the rows apart (north, south). Pick one with demand.where: {zone: north}"),
        (QUARTERS, "demand.step is 1 h, but the times in 'time' are 15 min apart"),
        (rows("time,mw", hours("2031-10-26 {:02}:00", 0, 1, 2, 2, 3, 4, 15, 16), EIGHT), "04:00 to 2031-10-26 15:00"),
        (
            rows("time,mw", MONTH_NAMES, EIGHT),
            "to Oct 20 2031 3:00PM. To fill it along a straight line, set demand.fill: 8 h",
        ),
    ],
    ids=count(),
)
def test_every_source_gets_the_same_refusals(read, kind, text, message):
    with pytest.raises(kofn.InputError, match=re.escape(message)):
        read(text, kind, step="1 h", column="mw")


def year_in(zone, step="h"):
    """The start of each step on the local clock, over both changes."""
    return pd.date_range("2023-03-01", "2023-11-30", freq=step, tz=zone, inclusive="left")


def loads(length):
    return tuple(np.random.default_rng(0).integers(100, 9000, length).tolist())


def settlement_periods():
    times = year_in("Europe/London", "30min")
    periods = (times - times.normalize()) // pd.Timedelta("30min") + 1
    return "SETTLEMENT_DATE,SETTLEMENT_PERIOD,ND", times.strftime("%d-%b-%y").str.upper(), periods


def hour_ending_24():
    return "Hour Ending,ND", [
        f"{time:%m/%d/%Y} {time.hour + 1:02}:00{' DST' * time.fold}" for time in year_in("America/Chicago")
    ]


def hour_25_last():
    times = year_in("Europe/Madrid")
    return "Fecha,Hora,ND", times.strftime("%d/%m/%Y"), (times - times.normalize()) // pd.Timedelta("1h") + 1


def hour_25_in_its_place():
    times = year_in("America/Los_Angeles")
    return "OPR_DT,OPR_HR,ND", times.date, [25 if time.fold else time.hour + 1 for time in times]


def with_a_column_of_zones():
    times = year_in("America/New_York")
    return (
        '"Time Stamp","Time Zone",PTID,ND',
        times.strftime("%m/%d/%Y %H:%M:%S"),
        times.strftime("%Z"),
        [61757] * len(times),
    )


def local_and_utc():
    times, form = year_in("America/New_York"), "%m/%d/%Y %I:%M:%S %p"
    return (
        "datetime_beginning_ept,datetime_beginning_utc,ND",
        times.strftime(form),
        times.tz_convert("UTC").strftime(form),
    )


def date_and_hour():
    times = year_in("UTC")
    return "\\\\Hourly Report,,\n\\\\For 2023,,\nDate,Hour,ND", times.date, times.hour + 1


def in_parts():
    times = year_in("UTC", "30min")
    return "Year,Month,Day,Period,ND", times.year, times.month, times.day, times.hour * 2 + times.minute // 30 + 1


def hour_and_interval():
    times = year_in("America/Chicago", "15min")
    return "Delivery Date,Delivery Hour,Delivery Interval,ND", times.date, times.hour + 1, times.minute // 15 + 1


def midnight_as_the_last_hour():
    times = year_in("UTC")
    return "Date,Time,ND", times.date, [f"{(hour + 1) % 24}:00" for hour in times.hour]


def date_only_on_its_first_row():
    times = year_in("UTC")
    return "Date,HE,ND", np.where(times.hour == 0, times.date, ""), times.hour + 1


def dates_alone():
    return "Date,ND", year_in("Europe/Paris").date


def unix_time():
    return "timestamp,ND", year_in("UTC").as_unit("s").astype("int64")


def southern_summer():
    return "SETTLEMENTDATE,ND", year_in("Australia/Sydney", "30min").strftime("%Y/%m/%d %H:%M:%S")


def with_no_year():
    return "Date/Time,ND", [f" {time:%m/%d}  {time.hour + 1:02}:00:00" for time in year_in("UTC")]


def a_year_from_july():
    return "Time stamp,ND", pd.date_range("2022-07", periods=8760, freq="h").strftime('"%b %d, %I:%M %p"')


def typical_year():
    times = pd.date_range("2023", periods=8760, freq="h")
    return "Date,Time,ND", [f"{t:%m/%d}/{1990 + t.month * 7 % 11}" for t in times], hours("{}:00", *(times.hour + 1))


@pytest.mark.parametrize(
    ("layout", "minutes"),
    [
        (settlement_periods, 30),
        (hour_ending_24, 60),
        (hour_25_last, 60),
        (hour_25_in_its_place, 60),
        (with_a_column_of_zones, 60),
        (local_and_utc, 60),
        (date_and_hour, 60),
        (in_parts, 30),
        (hour_and_interval, 15),
        (midnight_as_the_last_hour, 60),
        (date_only_on_its_first_row, 60),
        (dates_alone, 60),
        (unix_time, 60),
        (southern_summer, 30),
        (with_no_year, 60),
        (a_year_from_july, 60),
        (typical_year, 60),
    ],
)
def test_a_publishers_layout_is_read_and_a_lost_row_is_found(read, layout, minutes):
    header, *columns = layout()
    values = loads(len(columns[0]))
    text = rows(header, *columns, values)
    keys = {"column": "nd", "step": "1 h"} if layout is dates_alone else {"column": "nd"}
    profile = read(text, **keys)
    assert (profile.values, profile.step) == (values, minutes / 1440)
    lines = text.split("\n")
    with pytest.raises(kofn.InputError, match=r"a gap|is 1 h, but"):
        read("\n".join(lines[:1000] + lines[1001:]), **keys)


def test_days_newest_first_with_hours_ending(read):
    times = year_in("America/New_York").tz_localize(None)
    frame = pd.DataFrame({"Datetime": times + pd.Timedelta("1h"), "MW": loads(len(times)), "day": times.date})
    text = frame.sort_values("day", ascending=False, kind="stable").to_csv(columns=["Datetime", "MW"], index=False)
    assert read(text).values == loads(len(times))


def test_the_day_that_a_row_is_about_is_used_before_the_day_of_its_release(read):
    days = pd.date_range("2031-01-01", periods=40)
    released = days + pd.to_timedelta(["35h"] * 20 + ["85h"] + ["35h"] * 19)
    assert read(rows("Applicable At,Applicable For,Value", released, days.date, loads(40))).values == loads(40)


def test_a_skipped_hour_with_no_repeated_one_is_a_gap(read):
    times = year_in("Europe/Berlin").tz_localize(None).unique()
    with pytest.raises(kofn.InputError, match=r"the clocks go back .* the extra hour has no row"):
        read(rows("time,mw", times, loads(len(times))))


def test_days_by_hours_are_read_across_the_clock_changes(read):
    times = year_in("Europe/Rome")
    days = pd.Series(loads(len(times))).groupby(times.date).agg(list)
    text = pd.DataFrame([day + [None] * (25 - len(day)) for day in days], days.index, range(1, 26)).to_csv(
        index_label="Date"
    )
    assert read(text).values == loads(len(times))


def test_an_hour_25_of_zeros_is_passed_over(read):
    values = np.reshape(loads(72), (3, 24))
    frame = pd.DataFrame(np.c_[values, [0, 0, 0]], pd.date_range("2031", periods=3), hours("hour{:02}", *range(1, 26)))
    assert read(frame.to_csv(index_label="plan_date")).values == loads(72)


@pytest.mark.parametrize("mark", ["99.00", "-999", "MM"])
def test_a_weather_services_mark_for_no_value_is_a_gap(tmp_path, mark):
    waves = [day / 64 for day in range(365)]
    (tmp_path / "sea.csv").write_text(rows("date,wave", pd.date_range("2031", periods=365), [0, mark, *waves[2:]]))
    with pytest.raises(kofn.InputError, match=f"line 3: column 'wave' holds '{mark}'; that is a gap"):
        kofn.load_case(case(weather={"file": tmp_path / "sea.csv"}))
    weather = kofn.load_case(case(weather={"file": tmp_path / "sea.csv", "fill": "1 d"})).weather
    assert list(weather.column("wave")) == waves


@pytest.mark.parametrize(
    ("text", "keys", "values", "step"),
    [
        (QUARTERS, {}, (300,) * 16 + (500,) * 16, 1 / 96),
        (DAY_BY_HOUR, {}, EIGHT, HOUR),
        (rows("month,mw", hours("2031-{:02}", *range(1, 9)), EIGHT), {}, EIGHT, 365 / 12),
        (rows("date,mw", hours("01/{:02}/2031", *range(1, 9)), EIGHT), {"step": "30 d"}, EIGHT, 30),
        (rows("date,mw", hours("01/{:02}/2031", *range(1, 9)), EIGHT), {"dates": "mdy"}, EIGHT, 1),
        (rows("date,mw", hours("31-01-{}", *range(15, 23)), EIGHT), {}, EIGHT, 1),
        (rows("hour,mw", [21, 22, 23, 24, 1, 2, 3, 4], EIGHT), {"step": "1 h", "time": "none"}, EIGHT, HOUR),
        (rows("season,hour,mw", "wwwwssss", [1, 2, 3, 4] * 2, EIGHT), {}, EIGHT, HOUR),
        (rows("time,mw", [0, 30, 100, 130, 200, 230, 300, 330], EIGHT), {}, EIGHT, 1 / 48),
        (rows("time,mw", hours("{}:00", 20, 21, 22, 23, 0, 1, 2, 3), EIGHT), {}, EIGHT, HOUR),
        (rows("time,a,b", HOURLY, EIGHT, [1] * 8), {"add": ["a", "b"]}, tuple(v + 1 for v in EIGHT), HOUR),
        (
            rows("time,mw", HOURLY[:1] + HOURLY[3:6], [100, 400, "n/a", 600]),
            {"fill": "2 h"},
            tuple(range(100, 700, 100)),
            HOUR,
        ),
        (rows("time,mw", HOURLY, [1, "", 2, "", 3, "", 4, ""]), {"step": "2 h"}, (1, 2, 3, 4), 2 * HOUR),
        (rows("time,mw", HOURLY, EIGHT) + "\nSource: the operator, by its meters\n", {}, EIGHT, HOUR),
        (rows("time,mw", ["2031-01-01 00:00:02", "2031-01-01 00:59:59", *HOURLY[2:]], EIGHT), {}, EIGHT, HOUR),
        ("date,mw\n2032-02-27,1\n2032-02-28,2\n2032-03-01,3\n", {}, (1, 2, 3), 1),
        (rows("month,mw", hours("{}-31", "Mar", "Feb", "Jan"), [3, 2, 1]), {}, (1, 2, 3), 365 / 12),
        ("month,mw\n203111,1\n203112,2\n203201,3\n203202,4\n", {}, (1, 2, 3, 4), 365 / 12),
        ("quarter,mw\n2032Q1,3\n2031Q4,2\n2031Q3,1\n", {}, (1, 2, 3), 365 / 4),
        ("date,mw\n12/30/68,1\n12/31/68,2\n01/01/69,3\n", {}, (1, 2, 3), 1),
        (rows("time,mw", pd.timedelta_range("20h", periods=8, freq="h"), EIGHT), {}, EIGHT, HOUR),
        (rows("date,time,mw", ["2031-01-20"] * 3, ["9.30", "10.00", "10.30"], EIGHT), {}, EIGHT[:3], 1 / 48),
        (rows("Hour,Peak hour load", count(1), EIGHT), {}, EIGHT, HOUR),
        (rows("peak_hour,mw", [17, 19, 18, 20], EIGHT), {"step": "1 d", "column": "mw"}, EIGHT[:4], 1),
        (rows("day,shift,mw", "1122", "abab", EIGHT), {"step": "12 h"}, EIGHT[:4], 0.5),
        (rows("created_at,mw", HOURLY[::-1], EIGHT[::-1]), {}, EIGHT, HOUR),
        (rows("time,mw", [f"'{time}'" for time in HOURLY[::-1]], EIGHT[::-1]), {}, EIGHT, HOUR),
        ("gas,mw\n20310130,1\n20310131,2\n20310201,3\n20310202,4\n", {"column": "mw"}, (1, 2, 3, 4), 1),
        (rows("date,hour,quarter,mw", ["2031-01-20"] * 8, "11112222", "12341234", EIGHT), {}, EIGHT, 1 / 96),
        (rows("time,flow", ["", *HOURLY], ["1000 m3/h", *EIGHT]), {}, EIGHT, HOUR),
        (rows("10m,100m", EIGHT, EIGHT), {"column": "10m", "step": 1}, EIGHT, 1),
        (COPIED, {"time_zone": "Europe/Berlin"}, (1, 2, 3, 3, 4), HOUR),
        (rows("time,mw", AUTUMN, [3] * 5), {}, (3,) * 5, HOUR),
        (rows("", HOURLY, EIGHT), {"column": "B", "header": 0}, EIGHT, HOUR),
    ],
    ids=count(),
)
def test_steps_and_keys(read, text, keys, values, step):
    profile = read(text, **keys)
    assert (profile.values, profile.step) == (values, pytest.approx(step))


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        (rows("time,mw", [s.replace("03-30", "04-15") for s in SPRING], EIGHT), {}, "line 4: a gap"),
        (rows("time,mw", hours("2031-10-26 0{}:00", 1, 2, 2, 3), [1, "", 3, 4]), {}, "line 3: column 'mw' has a gap"),
        (rows("time,mw", SPRING, EIGHT), {"time_zone": "UTC"}, "line 4: a gap"),
        (rows(",0", "01223456", EIGHT), {"step": 1}, "line 5: the time 2 is repeated"),
        (rows("hour,mw", "5761023", EIGHT), {}, "a gap: the time jumps from 3 to 5"),
        (DAY_BY_HOUR + "2,330,510,470,350\n", {}, "line 4: the time 2 is repeated"),
        (rows("time,feeder,mw", np.repeat(HOURLY, 2), "12" * 4, EIGHT), {"column": "mw"}, "where: {feeder: 1}"),
        ("a,b\n#REF!,#REF!\n1,2\n3,4\n", {"column": "a", "step": 1}, "line 2: column 'a' holds '#REF!'"),
        ("zone,a,b\nn,x,y\nn,1,2\nn,3,4\n", {"column": "a", "step": 1}, "line 2: column 'a' holds 'x'"),
        (COPIED, {}, "If the clocks changed then, name their zone in demand.time_zone"),
        (rows("time,mw", hours("2031-03-09 0{}:00", 0, 1, 2, 3, 5, 6), EIGHT), {}, "line 6: a gap"),
        (
            rows("time,mw", pd.date_range("2031-03-09", periods=9, freq="30min").delete(4), EIGHT),
            {},
            "line 6: a gap",
        ),
        (TWO_ZONES.replace("zone", "zone (id)").replace("north", '"a, b"'), {}, "where: {zone id: 'a, b'}"),
        (rows("time,mw", SPRING, EIGHT), {"time_zone": "Mars"}, "unknown zone 'Mars'"),
        (
            rows("time,mw", HOURLY[:3] + HOURLY[2:], EIGHT),
            {},
            "line 5: the time 2031-01-01 02:00 is repeated from line 4",
        ),
        (rows("time,mw", HOURLY[:2] + HOURLY[5:], EIGHT), {"fill": "2 h"}, "set demand.fill: 3 h"),
        (rows("time,mw", [*HOURLY[:7], "2031-01-01 06:25"], EIGHT), {}, "line 9: the times are uneven"),
        (rows("time,mw", [*HOURLY[:7], "2031-02-30 07:00"], EIGHT), {}, "line 9: '2031-02-30 07:00' is not a time"),
        (rows("date,mw", hours("01/{:02}/2031", *range(1, 9)), EIGHT), {}, "is ambiguous; set demand.dates to dmy"),
        (rows("zone,hour,mw", "nnnnssss", [1, 2, 3, 4] * 2, EIGHT), {}, "column 'zone' tells the rows apart"),
        (rows("day,hour,mw", "11113333", [1, 2, 3, 4] * 2, EIGHT), {}, "line 6: a gap"),
        (
            rows("time,zone,mw", np.repeat(HOURLY, 3), "abt" * 8, [1, 2, 3, 2, 2, 4] * 4),
            {"sum": "zone"},
            "'t' is already the total",
        ),
        (TWO_ZONES.rsplit("2031", 1)[0], {"sum": "zone"}, "cannot be added up"),
        (TWO_ZONES, {"where": {"zone": "nort"}}, "did you mean 'north'?"),
        (DAY_BY_HOUR, {"column": "h1", "step": "1 h"}, "give demand.across: h1 to h4"),
        (DAY_BY_HOUR.replace("470", ""), {}, "line 3: column 'h3' has a gap"),
        (rows("time,a,b", HOURLY, EIGHT, EIGHT), {}, "which column to read: a, b"),
        (rows("mw", EIGHT), {}, "give demand.step"),
        ("hour,a,b,c\n1,5,6,7\n2,6,7\n3,5,6,7\n", {"column": "a"}, "line 3: 3 cells under a header of 4"),
    ],
    ids=count(),
)
def test_a_refusal_names_its_line_and_its_cure(read, text, keys, message):
    with pytest.raises(kofn.InputError, match=re.escape(message)):
        read(text, **keys)


@pytest.mark.parametrize(("cells", "row"), [(["#N/A", 1, 2], 2), ([1, 2, "#DIV/0!"], 4)])
def test_a_formulas_error_at_either_end_of_a_lone_column_is_a_gap(tmp_path, cells, row):
    pd.DataFrame({"mw": cells}).to_excel(tmp_path / "load.xlsx", index=False)
    with pytest.raises(kofn.InputError, match=f"row {row}: column 'mw' has a gap"):
        demand(file=tmp_path / "load.xlsx", step=1)


def test_clock_changes_and_unread_times_leave_a_note(read, caplog):
    read(rows("time,mw", SPRING, EIGHT))
    assert "a clock change at line 4" in caplog.text
    assert read(rows("time,mw", hours("2031-W01-1 {}h", *range(8)), EIGHT), step="1 h").values == EIGHT
    assert "check for gaps, repeats and order was not made" in caplog.text


@pytest.mark.parametrize(
    "values",
    [
        pd.DataFrame([0.8, 1.6, 2.4]),
        pd.DataFrame({"mw": [0.8, 1.6, 2.4]}),
        pd.Series([0.8, 1.6, 2.4], [7, 3, 5]),
        pd.Series([2.4, 1.6, 0.8], pd.date_range("2031", periods=3, freq="h", tz="CET")[::-1]),
        pd.Series([0.8, 1.6, 2.4], pd.period_range("2031", periods=3, freq="h")),
        np.array([[0.8], [1.6], [2.4]]),
        np.array([0.8, 1.6, 2.4], np.float32),
    ],
    ids=count(),
)
def test_values_from_python(values):
    assert demand(values=values, step=pd.Timedelta("1h")).values == (0.8, 1.6, 2.4)
    if len(values.shape) == 2:
        assert demand(values=values, step=1, probabilities=np.array([0.5, 0.25, 0.25])).values == (0.8, 1.6, 2.4)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (np.array([np.nan, 1]), "row 1: column '0' has a gap"),
        (np.ones((3, 2)), "which column to read: 0, 1"),
        (np.ones((2, 2, 2)), "one or two dimensions"),
        (np.array([]), "has 0 values"),
        (pd.Series([1, 2], pd.date_range("2031", periods=2)), "step is 1 h, but the times are 1 d apart"),
    ],
    ids=count(),
)
def test_bad_values_from_python(values, message):
    with pytest.raises(kofn.InputError, match=re.escape(message)):
        demand(values=values, step="1 h")
