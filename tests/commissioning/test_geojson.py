"""Crossings from GeoJSON, as mapping tools save it."""

import json
from pathlib import Path

import pytest

from edge.files.profile import read_profile
from edge.profiles.site import Site

# At 45° north a degree is 78,847 m of longitude and 111,132 m of latitude.
ARRAY, WEST, EAST = [7.0, 45.0], [6.9999, 45.0003], [7.0001, 45.0003]
KERBS = ((-7.88, 33.34), (7.88, 33.34))


def feature(kind, coordinates, **properties):
    return {"type": "Feature", "properties": properties, "geometry": {"type": kind, "coordinates": coordinates}}


def save(*features, encoding="utf-8", **members):
    Path("map.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features} | members), encoding)
    return "map.geojson"


POLE, LINE = feature("Point", ARRAY, height=8), feature("LineString", [WEST, EAST], name="north", width=3.5)
TOOLS = {
    "geojson.io": lambda: save(LINE, POLE),
    "qgis": lambda: save(
        feature("MultiLineString", [[[*WEST, 240.0], [*EAST, 240.0]]], Name="north", WIDTH="3,5", height=None),
        feature("MultiPoint", [[*ARRAY, 248.0]], Name="Array", Height="8 m", heading=None),
        feature("Point", [7.001, 45], Name="cabinet"),
        crs={"type": "name", "properties": {"name": "urn:ogc:def:crs:OGC:1.3:CRS84"}},
        encoding="utf-16",
    ),
    "openstreetmap": lambda: save(
        feature("LineString", [[7, 44.99], [7, 45.01]], highway="primary"),
        feature(
            "LineString",
            [[6.99987, 45.0003], WEST, [7, 45.0003], EAST, [7.00013, 45.0003]],
            highway="footway",
            footway="crossing",
            name="north",
            width="3.5",
        ),
        feature("Point", [7, 45.0003], highway="crossing"),
        *(feature("Point", kerb, barrier="kerb") for kerb in (WEST, EAST)),
        feature("Polygon", [[ARRAY, WEST, EAST, ARRAY]], building="yes"),
        POLE,
    ),
}


@pytest.mark.parametrize("tool", TOOLS)
def test_each_tool_gives_the_same_site(crosswalk, tool):
    planned = crosswalk("plan", TOOLS[tool](), "--write-site", "site.toml")
    site = read_profile(Path("site.toml"), Site)
    assert [(c.name, c.kerbs, c.width) for c in site.crossings] == [("north", KERBS, 3.5)]
    assert (site.array.position, site.array.heading) == ((0, 0, 8), 0)
    assert crosswalk("plan", "site.toml").lines == planned.lines


def test_names_are_made_distinct_and_a_bend_is_warned_of(crosswalk):
    bent = feature("LineString", [WEST, [7, 45.00035], EAST])
    outcome = crosswalk("plan", save(LINE, LINE, bent, POLE))
    assert [line["crossing"] for line in outcome.lines] == ["north", "north 2", "crossing 1"]
    assert "feature 3: bends by 5.6 m" in outcome.warnings[0]


@pytest.mark.parametrize(
    ("features", "members", "cause"),
    [
        ([LINE], {}, "give --position"),
        ([LINE, feature("Point", ARRAY)], {}, "give --height"),
        ([POLE], {}, "0 crossings"),
        ([LINE] * 65, {}, "65 crossings"),
        ([LINE, POLE, POLE], {}, "2 Points could be the array"),
        ([LINE, POLE], {"crs": {"properties": {"name": "EPSG:27700"}}}, "export it as WGS84"),
        ([POLE, feature("LineString", [[530000, 180000], [530010, 180000]])], {}, "feature 2: [530000, 180000] is not"),
        ([POLE, feature("LineString", [WEST, [float("nan"), 45]])], {}, "feature 2: [nan, 45] is not"),
        ([POLE, feature("LineString", [WEST, WEST])], {}, "feature 2: the kerbs of"),
        ([POLE, feature("LineString", [WEST, EAST], width="12 ft")], {}, "feature 2: `width` must be a number"),
        ([POLE, feature("MultiLineString", [[WEST, EAST]] * 2)], {}, "feature 2: must have one part"),
    ],
)
def test_refusals(crosswalk, features, members, cause):
    refusal = crosswalk("plan", save(*features, **members)).refusal
    assert refusal.startswith("error: map.geojson")
    assert cause in refusal


@pytest.mark.parametrize(
    ("text", "cause"),
    [("{\n[", "line 2"), ("[" * 99_999, "nested"), (" " * 6_000_000, "5 MB")],
    ids=["cut", "deep", "huge"],
)
def test_broken_files(crosswalk, text, cause):
    Path("map.geojson").write_text(text)
    assert cause in crosswalk("plan", "map.geojson").refusal
