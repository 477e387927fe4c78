"""Counting, dating, keeping and exporting, with no broker and no clock."""

import csv
import io
import random
import re
import sqlite3

import pytest

from edge.centre import ledger as ledger_module
from edge.centre.database import reading, writing
from edge.centre.export import export
from edge.centre.figures import figures, league
from edge.centre.ledger import DAY, Ledger
from edge.centre.news import read
from edge.centre.run import MOST_GAPS, Run
from edge.errors import InputError
from edge.profiles.site import Site
from tests.centre.voice import PLAN, Voice

NOW = 1_800_000_000.0
YEARS = 5 * 365 * DAY


class Book:
    def __init__(self, path, database):
        self.path, self.database, self.ledger = path, database, Ledger(database, keep_days=10)

    def enter(self, messages, now=NOW, fresh=True):
        return self.ledger.enter([(read(one.topic, one.payload), fresh) for one in messages], now)

    def figures(self, since=0):
        with reading(self.path) as database:
            return figures(database, "square", Site.model_validate(PLAN), since)

    def times(self):
        return [time - NOW for (time,) in self.database.execute("SELECT time FROM passages")]


@pytest.fixture
def book(tmp_path):
    with writing(tmp_path / "a ?#%.sqlite") as database:
        yield Book(tmp_path / "a ?#%.sqlite", database)


def test_the_figures_of_two_cycles(book):
    unit = Voice(began=NOW - 100)
    book.enter(unit.slow_cycle())
    book.enter([unit.signal(60, "walk"), unit.signal(67, "clear"), unit.passage(71, waited=20, pace=1.5)])
    book.enter([unit.signal(75, "dont_walk")])
    (north,) = book.figures()["crossings"]
    wanted = {"passages": 2, "left_on_road": 1, "calls": 1, "longer_calls": 1, "clearances": 2, "extensions": 1}
    wanted |= {"seconds_past_clear": 7, "plain_clear": 8, "extended_clear": 10, "wait": 14, "slow_pace": 0.65}
    assert {name: north[name] for name in wanted} == pytest.approx(wanted)
    assert north["clear_needed"] == pytest.approx(12 / 0.65)
    assert league(book.database, 0) == {"square": (2, 1)}
    assert book.figures(since=NOW + 3600)["whole"]["passages"] == 0


def test_someone_who_steps_out_under_dont_walk_was_not_left_on_the_road(book):
    unit = Voice(began=NOW - 100)
    book.enter([unit.signal(0, "clear"), unit.signal(1, "dont_walk"), unit.passage(30, overrun=10)])
    book.enter([unit.signal(40, "walk"), unit.passage(46, overrun=4)])
    assert [book.figures()["whole"][name] for name in ("passages", "left_on_road")] == [2, 0]


def test_doubles_in_any_order_count_once_and_gaps_are_told(book):
    unit, dice = Voice(began=NOW - 1000), random.Random(1)
    messages = [unit.passage(second) for second in range(200)]
    late = messages.pop(50)
    shuffled = dice.sample(messages * 3, 3 * len(messages))
    receipts = [book.enter(shuffled[start : start + 7]) for start in range(0, len(shuffled), 7)]
    assert (sum(one.counted for one in receipts), sum(one.doubles for one in receipts)) == (199, 398)
    assert (book.figures()["whole"]["passages"], book.figures()["missing"]) == (199, 1)
    book.enter([late, Voice(run="b").passage(1), Voice(site="other").passage(1)])
    assert (book.figures()["whole"]["passages"], book.figures()["missing"]) == (201, 0)


def test_a_start_that_was_missed_is_a_loss_only_for_a_known_site(book):
    for run, missing in (("a", 0), ("b", 40)):
        unit = Voice(run=run)
        unit.seq = 40
        book.enter([unit.passage(1)])
        assert book.figures()["missing"] == missing


def test_nothing_is_timed_across_a_loss(book):
    unit = Voice(began=NOW - 9000)
    book.enter(unit.slow_cycle()[:-1])
    book.enter([unit.signal(8000, "walk")])
    assert book.figures()["whole"]["seconds_past_clear"] == 7


def test_a_run_with_endless_gaps_stays_small():
    run = Run(0, 0)
    for seq in range(1, 2000, 2):
        assert run.admit(seq)
        run.give_up_gaps()
    assert len(run.seen) == MOST_GAPS + 1
    assert not run.admit(1)


def test_a_batch_that_fails_leaves_nothing_and_counts_when_it_comes_again(book):
    messages = Voice().slow_cycle()
    book.database.execute("CREATE TEMP TRIGGER full BEFORE INSERT ON runs BEGIN SELECT RAISE(FAIL, 'full'); END")
    with pytest.raises(sqlite3.Error):
        book.enter(messages)
    book.database.execute("DROP TRIGGER full")
    assert book.enter(messages).counted == len(messages)
    assert book.figures()["whole"]["passages"] == 1


@pytest.mark.parametrize("error", [0, -YEARS, YEARS, -7200, 7200, -1e300, 1e300])
def test_a_spool_is_dated_rightly_whatever_the_units_clock_says(book, error):
    unit = Voice(began=NOW - 5000 + error)
    receipt = book.enter([unit.status(5000), *unit.slow_cycle()])
    assert book.times() == [-5000 + 34]
    assert receipt.clock_errors == {"square": pytest.approx(error)}
    assert receipt.redated == (10 if error else 0)


def test_a_clock_that_jumps_in_an_extension_changes_no_figure(book):
    wrong, right = Voice(began=0), Voice(began=NOW - 100)
    book.enter([wrong.status(), *wrong.slow_cycle()[:8], *right.slow_cycle()[8:]])
    assert (book.times(), book.figures()["whole"]["seconds_past_clear"]) == ([-66], 7)


def test_the_spool_of_a_run_that_has_ended_keeps_its_dates_if_they_can_be_true(book):
    book.enter([Voice(began=NOW - 9000).passage(0)], now=NOW - 9000)
    book.enter([Voice(run="b", began=NOW - 6000).passage(10), Voice(run="c", began=NOW - 2 * DAY).passage(10)])
    assert book.times() == [-9000, -5990, 0]


def test_a_retained_status_is_not_taken_for_the_present(book):
    unit = Voice(began=NOW - 5000)
    assert book.enter([unit.status(10), unit.passage(5)], fresh=False).clock_errors == {}
    assert book.times() == [-4995]


def test_a_centre_whose_own_clock_is_put_right_believes_its_units_again(book):
    unit = Voice(began=NOW - 100)
    book.enter([unit.status(0)], now=NOW - YEARS)
    book.enter([unit.status(100), unit.passage(100)])
    assert book.times() == [0]


def test_no_tag_is_kept_and_old_history_goes(book, monkeypatch):
    monkeypatch.setattr(ledger_module, "MOST_RUNS", 3)
    for site in ("square", "b", "c"):
        unit = Voice(site, began=NOW - 100)
        book.enter([*unit.slow_cycle(), unit.position(), unit.event("health", 40, part="array", ok=False, detail="")])
    assert "5ec2e7aa" not in "".join(book.database.iterdump())

    def rows(days):
        for _ in range(2):
            book.ledger.prune(NOW + days * DAY, 2)
        tables = ("passages", "hours", "faults", "runs", "sites")
        return [book.database.execute(f"SELECT count(*) FROM {table}").fetchone()[0] for table in tables]

    assert [rows(9), rows(11), rows(41)] == [[3, 3, 3, 3, 3], [0, 0, 0, 3, 3], [0] * 5]
    for run in "abcdef":
        book.enter([Voice(run=run, began=NOW).status(0)])
    assert rows(0)[3] == 3


@pytest.mark.parametrize("name", ["=1+1", "+A1", "-2", "@SUM(A1)", "\uff1d1", "a;=1", 'a;"=1', "a, =1"])
def test_a_spreadsheet_finds_no_formula(book, name):
    unit = Voice(name, began=NOW - 100, crossing=name)
    book.enter([unit.passage(1), unit.event("health", 2, part=name, ok=False, detail=f"\t{name}\r\n{name}")])
    for table in ("hours", "passages", "faults"):
        text = b"".join(export(book.database, table, [name], 0)).decode("utf-8-sig")
        _, row = csv.reader(io.StringIO(text, newline=""))
        assert row[0].replace("'", "") == name
        assert not [cell for cell in re.split(r"[,;\t\r\n]", text) if re.match(r'[\s"]*[=+@\uff1d-]', cell)]


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        (None, "file is not a database"),
        ("CREATE TABLE mine (x)", "not a Crosswalk history"),
        ("CREATE TABLE t (x); PRAGMA application_id = 0x5857414C; PRAGMA user_version = 2", "version 1 .* not 2"),
    ],
)
def test_another_file_is_refused_and_left_alone(tmp_path, script, cause):
    path = tmp_path / "file"
    if script:
        sqlite3.connect(path).executescript(script).connection.close()
    else:
        path.write_text("name = 'square'\n" * 20)
    before = path.read_bytes()
    with pytest.raises(InputError, match=cause), writing(path):
        pass
    assert (path.read_bytes(), list(tmp_path.iterdir())) == (before, [path])


def test_a_history_has_one_writer(book):
    with pytest.raises(InputError, match="in use by another centre"), writing(book.path):
        pass
