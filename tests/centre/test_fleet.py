"""The present state of units, and what the page is told of it."""

import json
import random

import msgpack
import pytest

from edge.centre import fleet as fleet_module
from edge.centre import views
from edge.centre.database import writing
from edge.centre.fleet import LINGER, Fleet
from edge.centre.ledger import Ledger
from edge.centre.metrics import Counts
from edge.centre.news import read
from edge.centre.routes import Routes
from edge.centre.share import read_share
from edge.errors import InputError
from tests.centre.voice import Voice


def tell(fleet, message, now):
    news = read(message.topic, message.payload)
    fleet.note(fleet.admit(news.site), news, now)
    return news


def test_a_unit_goes_through_its_states():
    fleet, voice = Fleet(["square"]), Voice()
    unit, states = fleet.unit("square"), []
    for fields in ({}, {"faults": {"array": "gone"}}, {"online": False, "plan": None, "version": ""}, {}):
        states.append(unit.state(0))
        tell(fleet, voice.status(**fields), 0)
        assert (unit.version, unit.site.crossings[0].length) == ("1.2.3", 12)
    assert [*states, unit.state(151)] == ["unheard", "ok", "faulty", "offline", "silent"]
    assert fleet.admit("other") is None


def test_walkers_are_held_only_briefly_and_only_for_a_page(monkeypatch):
    monkeypatch.setattr(fleet_module, "MOST_WALKERS", 2)
    monkeypatch.setattr(fleet_module, "MOST_WATCHED", 1)
    fleet, voice = Fleet(None), Voice()
    tell(fleet, voice.position(), 0)
    assert (fleet.walkers("square", 0), fleet.walkers("other", 0)) == ([], None)
    for tag in "abca":
        tell(fleet, voice.position(tag=tag), 1)
    assert [walker.tag for walker in fleet.walkers("square", 1)] == ["a", "b"]
    assert fleet.watched(1 + LINGER) == {"square"}
    assert fleet.walkers("square", 1) == []
    assert fleet.watched(60) == set()


def test_a_centre_that_hears_nothing_shows_no_empty_road(monkeypatch):
    monkeypatch.setattr(views.time, "monotonic", lambda: 0)
    fleet = Fleet(None)
    tell(fleet, Voice().status(crossings={"north": {"occupied": False}}), 0)
    assert views.live(fleet, fleet.unit("square"), listening=True)["lamps"][0]["occupied"] is False
    assert views.live(fleet, fleet.unit("square"), listening=False)["lamps"] == [None]


def test_thousands_of_units_come_a_page_at_a_time_with_the_worst_first(monkeypatch):
    monkeypatch.setattr(views.time, "monotonic", lambda: 0)
    fleet = Fleet(None)
    for number in range(3000):
        tell(fleet, Voice(f"u{number:04}").status(online=number != 900, faults={"Array": ""} if number == 7 else {}), 0)

    def names(page=0, **query):
        return [unit["name"] for unit in views.listing(fleet, {"u0042": (9, 3)}, query, page)["units"]]

    assert (names()[:3], len(names()), names(999)[-1]) == (["u0900", "u0007", "u0000"], views.PAGE, "u2999")
    assert (names(find=" aRRay"), names(state="offline"), names(order="left")[0]) == (["u0007"], ["u0900"], "u0042")


def test_no_value_in_any_field_breaks_the_history_or_a_page(tmp_path):
    odd = [None, True, -1, 0, 2**64 - 1, 1e308, -1e308, 5e-324, "", "\0", "x" * 3000, [], [[1]], {}, {"a": {"b": 1}}]
    odd += [{"crossing": [{"name": "n", "kerbs": [[0, 0], [0, 0]]}]}, {"crossing": 3}, {"array": {"position": [0] * 3}}]
    voice, fleet, dice, taken = Voice(), Fleet(None), random.Random(2), 0
    with writing(tmp_path / "h") as database:
        database.execute("PRAGMA synchronous = OFF")
        ledger, routes = Ledger(database, 90), Routes(tmp_path / "h", fleet, Counts())
        for _ in range(150):
            for message in (voice.status(), *voice.slow_cycle()):
                fields = msgpack.unpackb(message.payload)
                fields[dice.choice(list(fields))] = dice.choice(odd)
                try:
                    news = tell(fleet, message._replace(payload=msgpack.packb(fields)), views.time.monotonic())
                except ValueError:
                    continue
                taken += ledger.enter([(news, True)], views.time.time()).counted
            for path in ("/page/units", "/page/live", "/page/figures") if fleet.units() else ():
                assert json.loads(b"".join(routes(path, {"site": "square"}).body))
    assert 100 < taken < 1000


def test_a_name_that_only_looks_like_anothers_is_refused():
    with pytest.raises(ValueError, match="space"):
        read(*Voice("square ").status()[:2])


def test_a_share_is_read_as_people_save_it(tmp_path):
    path = tmp_path / "sites.txt"
    path.write_bytes(" Église #2 \r\n\r\nA1/north\r\nA1/north".encode("utf-16"))
    assert read_share(path) == ["Église #2", "A1/north"]
    for text, cause in (("\n", "names no site"), ("a\n" + "b" * 65, "line 2")):
        path.write_text(text)
        with pytest.raises(InputError, match=cause):
            read_share(path)
