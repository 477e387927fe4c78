"""`python -m tools.release`. An empty value is one that was not given, since that is how make passes it."""

import re
import tempfile
import time
from pathlib import Path

import click

from edge.commands.console import emit, say
from edge.errors import DeviceError, InputError
from edge.files.profile import read_profile
from edge.files.recording import check_site
from edge.files.text import read_text, size_of
from edge.profiles.site import Site
from edge.updates import adoption
from edge.updates.records import SiteFile
from tools.release import payload, provision, signing
from tools.release.command import run
from tools.release.remote import Remote
from tools.release.rollout import read_fleet, roll_out

PATIENCE = 3600.0  # seconds that we follow one unit

keys = click.option("--keys", type=click.Path(path_type=Path), required=True, callback=lambda *a: a[2].expanduser())
now = click.option("--now", type=bool, default=False)


def _given(variable: str, value: str) -> str:
    if not value:
        raise InputError(f"{variable} is missing; `make help` says what it is")
    return value


def _path(variable: str, value: str) -> Path:
    return Path(_given(variable, value)).expanduser()


@click.group()
def main() -> None:
    """Build, sign and send releases."""


@main.command("keys")
@keys
def make_keys(keys: Path) -> None:
    signing.create_keys(keys)
    say(f"{keys}: give root.json to each unit, take root.pem offline, and back the folder up")


@main.command("rotate")
@keys
def rotate(keys: Path) -> None:
    signing.replace_release_key(keys)
    say(f"{keys}: a unit refuses the old release key once it has been sent a new bundle")


@main.command("bundle")
@keys
@click.option("--board", default="")
@click.option("--python", default="")
@click.option("--site", default="")
@click.option("--folder", type=click.Path(path_type=Path), default="dist")
def bundle(keys: Path, board: str, python: str, site: str, folder: Path) -> None:
    signing.check_keys(keys)
    with tempfile.TemporaryDirectory() as scratch:
        file = Path(scratch, "payload")
        if site:
            if (profile := read_profile(source := _path("SITE", site), Site)).array:
                check_site(profile, source)
            file.write_text(read_text(source, 1), encoding="utf-8")
            path = folder / "site-{}.bundle".format(re.sub(r"[^\w-]", "_", profile.name))
            signing.write_bundle(path, file, SiteFile(name=profile.name, built=int(time.time())), keys)
        else:
            release = payload.describe(_given("BOARD or SITE", board), python)
            say(f"building {release} for {board} and Python {release.python}")
            payload.build(release, Path(scratch, "release"))
            payload.pack(Path(scratch, "release"), file)
            signing.write_bundle(path := folder / f"{board}.bundle", file, release, keys)
    emit({"bundle": str(path), "bytes": path.stat().st_size})


@main.command("update")
@click.option("--host", default="")
@click.option("--bundle", default="")
@click.option("--folder", type=click.Path(path_type=Path), default="dist")
@now
def update(host: str, bundle: str, folder: Path, now: bool) -> None:
    unit = Remote(_given("HOST", host))
    path = _path("BUNDLE", bundle) if bundle else folder / f"{unit.status()['board']}.bundle"
    size_of(path)
    _see_through(unit, unit.install(path, now), "has it already")


@main.command("rollback")
@click.option("--host", default="")
@now
def rollback(host: str, now: bool) -> None:
    unit = Remote(_given("HOST", host))
    _see_through(unit, unit.roll_back(now), "its waiting update is called off")


def _see_through(unit: Remote, what: str | None, otherwise: str) -> None:
    say(f"{unit.host}: {f'{what} is staged, and is tried once the crossing is empty' if what else otherwise}")
    emit(unit.follow(what, PATIENCE) if what else unit.status())


@main.command("rollout")
@click.option("--fleet", default="")
@click.option("--bundle", default="")
@click.option("--soak", type=click.FloatRange(0, 7 * 86_400), default=600)
def rollout(fleet: str, bundle: str, soak: float) -> None:
    units = read_fleet(_path("FLEET", fleet))
    size_of(path := _path("BUNDLE", bundle))
    progress = roll_out(units, path, soak, PATIENCE, say)
    updated, missed = ([unit.host for unit in part] for part in (progress.updated, progress.unreachable))
    emit({"units": len(units), "updated": updated, "unreachable": missed, "troubles": progress.troubles})
    if progress.troubles:
        raise DeviceError(f"the roll-out is halted: {progress.troubles[0]}")
    if missed:
        raise DeviceError(f"{len(missed)} of {len(units)} units were out of reach; run it again for them")


@main.command("provision")
@click.option("--host", default="")
@click.option("--board", default="")
@click.option("--python", default="")
@click.option("--config", default="")
def provide(host: str, board: str, python: str, config: str) -> None:
    unit, folder = Remote(_given("HOST", host)), _path("CONFIG", config)
    adoption.check(folder)
    release = provision.survey(unit, _given("BOARD", board), python)
    say(f"building {release} for {board} and Python {release.python}")
    provision.provision(unit, release, folder, payload.build)
    say(f"{host}: installed; its first start compiles for some minutes")


if __name__ == "__main__":
    run(main)
