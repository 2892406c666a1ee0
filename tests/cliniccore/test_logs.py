import csv
import datetime as dt
import io
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cliniccore import InputError
from cliniccore.logs import LogOptions, Problem, Status, read_log
from cliniccore.tables import ReadOptions
from cliniccore.tables.body import read_body
from cliniccore.tables.formats import scanning
from cliniccore.tables.locating import locate


@pytest.fixture
def read(tmp_path):
    def run(*lines, measure="duration", **options):
        (tmp_path / "log.csv").write_text("\n".join(lines), "utf-8")
        return read_log(tmp_path / "log.csv", LogOptions(**options), measure)

    return run


def minutes(log):
    return log.minutes[log.used].tolist()


def problems(log):
    return {int(row): Problem(p).name for row, p in zip(log.rows, log.problems, strict=True) if p}


FORMATS = [
    *("%Y-%m-%d %H:%M:%S", "%Y-%m-%dT%H:%M:%S.%fZ", "%d/%m/%Y %H:%M:%S", "%m/%d/%y %I:%M:%S %p"),
    *("%d.%m.%Y, %H:%M:%S", "%a %d %b %Y %H:%M:%S", "%d%b%Y:%H:%M:%S", "%Y%m%d%H%M%S"),
    *("%Y%m%dT%H%M%S", "%Y年%m月%d日 %H:%M:%S", "%d-%b-%y %I.%M.%S %p", "%Y-%m-%d %H:%M:%S UTC"),
]
VISITS = st.lists(
    st.tuples(st.integers(0, 400 * 86_400), st.integers(1, 3 * 86_400)), min_size=1, max_size=8
)


@settings(max_examples=120)
@given(VISITS, st.sampled_from(FORMATS), st.booleans())
def test_a_duration_is_the_difference_of_two_whole_timestamps(read, visits, form, padded):
    def written(seconds):
        text = (dt.datetime(2027, 1, 13, 0, 0, 1) + dt.timedelta(seconds=seconds)).strftime(form)
        return text if padded else text.replace(" 0", " ").replace("/0", "/")

    visits = [(0, 60), *(v for v in visits if (v[0] + 1) % 86_400 and (sum(v) + 1) % 86_400)]
    log = read("start;end", *(f"{written(a)};{written(a + b)}" for a, b in visits))
    assert minutes(log) == pytest.approx([length / 60 for _, length in visits])


@given(VISITS, st.sampled_from(["Europe/London", "America/St_Johns", "Asia/Kolkata"]))
def test_zones_count_in_text_and_in_frames(read, visits, zone):
    origin = dt.datetime(2027, 3, 1, 0, 0, 0, 500_000, dt.UTC)
    starts = [origin + dt.timedelta(seconds=a) for a, _ in visits]
    ends = [(origin + dt.timedelta(seconds=a + b)).astimezone(ZoneInfo(zone)) for a, b in visits]
    text = read("start,end", *(f"{a.isoformat()},{b}" for a, b in zip(starts, ends, strict=True)))
    frame = read_log(pd.DataFrame({"start": starts, "end": ends}), LogOptions())
    assert minutes(text) == minutes(frame) == pytest.approx([b / 60 for _, b in visits])


def test_a_named_zone_knows_when_the_clocks_change(read):
    lines = ["start,end", "2027-03-28 00:30,2027-03-28 02:30", "2027-10-31 01:30,2027-10-31 03:00"]
    assert minutes(read(*lines)) == [120, 90]
    log = read(*lines, timezone="Europe/London")
    assert (minutes(log), problems(log)) == ([60], {3: "CLOCK_CHANGE"})
    lines = ["start,end", "2027-06-01T08:00Z,2027-06-01 09:10"]
    with pytest.raises(InputError, match=r"column 'end'.*no time zone.*Set timezone"):
        read(*lines)
    assert minutes(read(*lines, timezone="Europe/London")) == [10]


def test_the_order_of_day_and_month_is_asked_only_if_it_matters(read):
    lines = ["start,end", "01/02/2027 09:00,01/02/2027 09:10"]
    assert minutes(read(*lines)) == [10]
    lines.append("01/02/2027 23:00,02/02/2027 01:00")
    with pytest.raises(InputError, match=r"row 3.*Set date_order"):
        read(*lines)
    assert minutes(read(*lines, date_order="dmy")) == [10, 120]
    assert minutes(read(*lines, "13/02/2027 09:00,13/02/2027 09:05")) == [10, 120, 5]


@pytest.mark.parametrize(
    ("start", "end", "options", "length"),
    [
        ("20:00", "01:00", {}, 300),
        ("9.30", "9.45", {}, 15),
        ("9h30", "2 pm", {}, 270),
        ("1899-12-30 09:00", "1899-12-30 09:20", {}, 20),
        ("46448.375", "46449.5", {}, 1620),
        ("0.375", "0.5", {}, 180),
        ("1803891600", "1803892200", {}, 10),
        ("1803891600000", "1803892200000", {}, 10),
        ("30600", "31200", {"unit": "seconds"}, 10),
        ("20270301", "20270901", {"unit": "seconds"}, 10),
        ("0", "2000", {"unit": "minutes"}, 2000),
        ("9.25", "9.50", {"unit": "hours"}, 15),
        ("2350", "15", {"unit": "hhmm"}, 25),
    ],
)
def test_other_ways_to_write_two_times(read, start, end, options, length):
    assert minutes(read("start,end", f"{start},{end}", **options)) == [length]


def test_dates_in_columns_of_their_own(read):
    header = "Arrival Date,Arrival Time,Left Date,Left Time"
    log = read(
        header,
        "2027-03-01,09:00,2027-03-02,09:30",
        start_column="arrival time",
        end_column="left time",
    )
    assert minutes(log) == [1470]


@pytest.mark.parametrize(
    ("end", "problem"),
    [
        *((text, "MISSING") for text in ("", "NULL", "#N/A", "NaT", r"\N")),
        *((text, "PLACEHOLDER") for text in ("0", "-1", "1900-01-01", "1970-01-01 00:00:00")),
        *((text, "PLACEHOLDER") for text in ("9999-12-31 23:59", "0000-00-00 00:00:00", "00:00")),
        *((text, "UNREADABLE") for text in ("soon", "2027-02-30 09:00", "2027-03-01 09:61", "7")),
        ("2027-03-01", "NO_TIME"),
        ("2027-03-01 00:00", "PLACEHOLDER"),
        ("2027-03-01 15:00", "ZERO"),
        ("2027-02-28 15:10", "REVERSED"),
        ("2027-03-01 15:10Z", "ONE_ZONE"),
        ("2027-03-01 15:10,extra", "TOO_LONG"),
    ],
)
def test_a_dirty_row_is_flagged_and_left_out(read, end, problem):
    good = ["2027-03-01 09:00,2027-03-01 09:12"] * 20
    log = read("start,end", *good, f"2027-03-01 15:00,{end}")
    assert (minutes(log), problems(log)) == ([12] * 20, {22: problem})
    assert "row 22. Left out" in log.notices[0]


@pytest.mark.parametrize(
    ("heading", "cell", "options", "length"),
    [
        ("took", "1:05:30", {}, 65.5),
        ("took", "25:00:00", {}, 1500),
        ("took", "1 days 00:12:30", {}, 1452.5),
        ("took", "1h 20m", {}, 80),
        ("took", "1h30", {}, 90),
        ("took", "12 min", {}, 12),
        ("took", "PT12M30S", {}, 12.5),
        ("took", "0:20", {"duration_format": "h:mm"}, 20),
        ("took", "75:30", {"duration_format": "m:ss"}, 75.5),
        ("Duration (mm:ss)", "0:30", {}, 0.5),
        ("Duration (h:mm)", "0:30", {}, 30),
        ("Duration (s)", "90", {}, 1.5),
        ("DurationSecs", "90", {"unit": "minutes"}, 90),
        ("Hours waited", "1,5", {}, 90),
        ("second visit", "90", {}, 90),
        ("out of hours", "90", {}, 90),
    ],
)
def test_ways_to_write_a_duration(read, heading, cell, options, length):
    assert minutes(read(f"id;{heading}", f"a;{cell}", duration_column=heading, **options)) == [
        length
    ]


def test_what_is_measured_decides_whether_zero_and_less_are_faults(read):
    lines = ["took", "5", "0", "-3", "9999"]
    found = [minutes(read(*lines, measure=m)) for m in ("duration", "delay", "lateness")]
    assert found == [[5], [5, 0], [5, 0, -3]]
    assert minutes(read("start,end", "09:00,08:50", "00:05,23:55", measure="lateness")) == [
        -10,
        -10,
    ]


@pytest.mark.parametrize(
    ("status", "values"),
    [
        (Status.ATTENDED, ["fulfilled", "arrived", "checked-in", "finished", "Attended on time"]),
        (Status.NO_SHOW, ["noshow", "No-Show", "DNA", "Did not attend - no advance warning given"]),
        (
            Status.CANCELLED,
            ["Canceled", "Cancelled by clinic", "Patient cancelled", "entered-in-error"],
        ),
        (Status.FUTURE, ["booked", "proposed", "pending", "waitlist", "planned", "Scheduled"]),
        (
            Status.UNKNOWN,
            ["Not cancelled", "No show / late cancel", "Not seen", "Seen?", "x", "Yes"],
        ),
    ],
)
def test_usual_statuses(read, status, values):
    rows = [f"{value},10" for value in [*["seen"] * 20, "gone", *values]]
    log = read("status,took", *rows, no_show_values=["gone"])
    assert log.statuses[21:].tolist() == [status] * len(values)


def test_an_unknown_status_is_asked_about_or_flagged(read):
    rows = ["status,took", *["seen,10"] * 3, "DNA,", "LWBS,12", "held,"]
    with pytest.raises(InputError, match=r"row 6.*'LWBS' \(1\), 'held' \(1\).*attended_values"):
        read(*rows, status_column="status")
    assert read(*rows).statuses is None  # nobody asked for them, so they cannot stop the file
    log = read(*rows, attended_values="lwbs")
    assert (log.count(Status.ATTENDED), problems(log)) == (4, {7: "UNKNOWN_STATUS"})
    rare = read(*rows, *["seen,10"] * 300, status_column="status")
    assert (rare.count(Status.ATTENDED), rare.count(Status.UNKNOWN)) == (303, 2)


@pytest.mark.parametrize(
    ("lines", "options"),
    [
        (["Attended", "Y", "Y", "N"], {}),
        (["DNA flag", "0", "false", "1"], {}),
        (["flag", "no", "no", "yes"], {"status_column": "flag", "no_show_values": ["Yes"]}),
        (["status", "A+", "A+", "A-"], {"attended_values": "a+", "no_show_values": "a-"}),
        (["id,DNA", "a,", "b,", "c,Y"], {"attended_values": "blank"}),
    ],
)
def test_attendance_without_durations(read, lines, options):
    assert read(*lines, **options).statuses.tolist() == [Status.ATTENDED] * 2 + [Status.NO_SHOW]


@pytest.mark.parametrize(
    ("lines", "options"),
    [
        (["status", "ja", "nein"], {"no_show_values": "nein"}),
        (["status,took", "ja,20", "nein,20"], {"no_show_values": "nein"}),
        (["id,DNA", "a,", "c,Y"], {}),
        (["Attended", "1", "2", "3"], {}),
    ],
)
def test_attendance_is_never_assumed(read, lines, options):
    with pytest.raises(InputError, match="are not known"):
        read(*lines, **options)


@given(
    st.lists(st.lists(st.integers(1, 50), min_size=1, max_size=3), min_size=1, max_size=5),
    st.randoms(),
)
def test_events_pair_up_in_any_order(read, lengths, random):
    rows = []
    for visit, own in enumerate(lengths):
        for k, length in enumerate(own):
            rows += [
                f"v{visit},exam,START,{9 + k}:00",
                f"v{visit},Exam,complete,{9 + k}:{length:02}",
            ]
            rows += [f"v{visit},scan,start,{9 + k}:00", f"v{visit},exam,assign,{9 + k}:00"]
    random.shuffle(rows)
    log = read(
        "case:concept:name,concept:name,lifecycle:transition,time:timestamp", *rows, step="exam"
    )
    assert (sorted(minutes(log)), log.unusable.sum()) == (sorted(sum(lengths, [])), 0)  # noqa: RUF017


def test_events_that_do_not_pair_are_flagged(read):
    rows = ["a,In room,09:00", "a,Left,09:10", "b,In room,09:00", "c,Left,09:30"]
    rows += ["d,In room,10:00", "d,Left,09:59", "e,In room,NULL", "e,Left,11:00"]
    with pytest.raises(InputError, match=r"'In room', 'Left'.*start_values"):
        read("visit,event,time", *rows)
    log = read("visit,event,time", *rows, start_values="in room", end_values="left")
    assert minutes(log) == [10]
    assert problems(log) == {4: "NO_END", 5: "NO_START", 6: "REVERSED", 8: "MISSING"}


def test_several_steps_are_never_mixed_in_silence(read):
    events = [
        "case,activity,status,time",
        "a,x,start,9:00",
        "a,x,end,9:10",
        "a,y,start,9:10",
        "a,y,end,9:30",
    ]
    with pytest.raises(InputError, match="several steps: x, y"):
        read(*events)
    assert [*read(*events, class_column="activity").classes] == ["x", "y"]
    steps = ["step,start,end", "x,9:00,9:10", "y,9:10,9:30"]
    assert "fitted as one" in read(*steps).notices[0]
    assert minutes(read(*steps, step="Y")) == [20]


@pytest.mark.parametrize(
    ("lines", "options", "message"),
    [
        (["a,b", "1,2"], {}, "no column plainly has times"),
        (["start,end,duration", "9:00,9:10,15"], {}, "in two ways"),
        (["start,left", "9:00,9:10"], {"start_column": "start"}, "which column is the end"),
        (["Start time,Started at,end", "9:00,9:00,9:10"], {}, "'Start time' or 'Started at'"),
        (["took", "5"], {"duration_column": "tok"}, "Did you mean 'took'"),
        (["took", "5"], {"columns": {"Took": "duration"}}, "Ours goes first"),
        (["start,end", "2027-03-01,2027-03-02"], {}, "a date with no time"),
        (["took"], {}, "no rows"),
        (["took", "12,5", "13,5", "14"], {}, "more cells than column names"),
    ],
)
def test_questions(read, lines, options, message):
    with pytest.raises(InputError, match=message):
        read(*lines, **options)


CELLS = st.sampled_from(
    [
        "",
        " ",
        "x",
        " 7 ",
        "a",
        "b",
        "Total",
        "sum",
        "Max",
        "é",
        "\u00a0",
        "'=1",
        'q"',
        "1,2",
        "l\nm",
        "n" * 70,
    ]
)


@settings(max_examples=300)
@given(
    st.lists(st.lists(CELLS, max_size=4), max_size=8),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    st.sampled_from(["\n", "\r\n"]),
    st.sampled_from(["", '"', 'x"y\n']),
)
def test_scanning_a_file_equals_reading_it_row_by_row(
    tmp_path, monkeypatch, rows, quoting, end, stray
):
    monkeypatch.setattr(scanning, "_PIECE", 40)
    text = io.StringIO()
    csv.writer(text, quoting=quoting, lineterminator=end).writerows([["t\nu"], ["a", "b"], *rows])
    (tmp_path / "a.csv").write_bytes((text.getvalue() + stray).encode())

    def body(packed):
        found = locate(
            tmp_path / "a.csv", ReadOptions(), lambda row: (int(row == ["a", "b"]),) * 2, 1
        )
        try:
            read = read_body(found, [0, 1], ReadOptions(), packed=packed)
        except InputError as error:
            return str(error)
        return (
            np.array(read.rows).tolist(),
            [[*c] for c in read.columns.values()],
            read.too_long,
            found.notices,
        )

    assert body(True) == body(False)


def test_a_tidy_log_is_scanned(tmp_path):
    (tmp_path / "a.csv").write_text('Title\n"id","took"\n"a, ""b""",5\nc,6\n')
    [(cells, _)] = read_log(tmp_path / "a.csv", LogOptions()).cells
    assert (type(cells).__name__, [*cells]) == ("Packed", ["5", "6"])


@pytest.mark.parametrize(
    ("lines", "message", "answer", "lengths"),
    [
        (
            ["Length,Seen,Left", "20,9:03:00,9:17:00", "20,9:21:00,9:33:00"],
            "may be what was booked",
            {"start_column": "seen", "end_column": "left"},
            [14, 12],
        ),
        (["took", "0.0125"], "fractions of a day", {"unit": "days"}, [18]),
        (["start,end", "8.3,9.1", "9.2,9.45"], "9.3 means", {"unit": "hhmm"}, [40, 25]),
        (["Status,Count", "DNA,50"], "a summary", {"ignore_columns": "count"}, []),
        (
            ["Appt ID,Status", "1,Booked", "1,Seen", "2,DNA"],
            "in several rows",
            {"columns": {"visit": "Appt ID"}},
            [],
        ),
        (["a,b", "1,Seen", "2,No show"], "columns are a, b", {"status_column": "b"}, []),
    ],
)
def test_what_would_mislead_is_asked_about(read, lines, message, answer, lengths):
    with pytest.raises(InputError, match=message):
        read(*lines)
    assert minutes(read(*lines, **answer)) == pytest.approx(lengths)


def test_repeats_footers_and_other_clinics_do_not_count(read):
    lines = ["CSN,Clinic,took", "1,ENT,10", "1,ENT,10", "2,ent,14", "3,Eye,9", "Sum,,43", "Max,,14"]
    assert "in several rows" in read(*lines).notices[0]
    assert minutes(read(*lines, columns={"visit": "CSN"}, only={"clinic": "ENT"})) == [10, 14]
    assert minutes(read(*lines, without={"CSN": [1, 2]})) == [9]


def test_cancellations_in_a_column_of_their_own(read):
    log = read("Attended,Cancellation reason", "Y,", "N,", "N,Unwell")
    assert log.statuses.tolist() == [Status.ATTENDED, Status.NO_SHOW, Status.CANCELLED]
