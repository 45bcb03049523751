"""What the server holds: the mission in its file, and plans that have not been started."""

import glob
import secrets
import threading
from collections.abc import Iterator
from datetime import datetime
from itertools import count, islice
from pathlib import Path
from typing import Any, NamedTuple

from outrider.basics.errors import InputError
from outrider.formats.disk import move
from outrider.formats.files import errors_naming
from outrider.missions.log import store
from outrider.missions.mission import Mission, journal_of
from outrider.missions.starting import Draft, begin, draft_mission
from outrider.region.region import Region
from outrider.web.bodies import PlanForm
from outrider.web.uploads import received, sent

_DRAFTS_KEPT = 4


class Planned(NamedTuple):
    """A draft that has not been started, with its `key` and the `warnings` about its input."""

    key: str
    draft: Draft
    warnings: list[str]


class ServerState:
    """The mission whose file is at `path`, the drafts, and the progress of the work in hand."""

    def __init__(self, path: Path):
        self.path = path
        self.progress: tuple[str, float] = ("", 0.0)
        self.latest_by_api: str | None = None  # the key of the latest draft from /api/plan
        self.latest_basemap: tuple[Region, bytes | memoryview] | None = None
        self._drafts: dict[str, Planned] = {}
        self._open: Mission | None = None
        self._files_lock = threading.RLock()
        self._planning_lock = threading.Lock()
        self.opened()  # so that a file that cannot be read is refused at once

    def report_progress(self, task: str, done: float) -> None:
        """Note the task in hand, and the share of it that is `done`, for `/api/progress`."""
        self.progress = task, done

    def opened(self) -> Mission | None:
        """Return the mission, or None if its file does not exist yet.

        We look for the file each time, since the command line may start the mission at any moment.
        """
        with self._files_lock:
            if self._open is None and self.path.exists():
                self._open = Mission(self.path, progress=self.report_progress)
            return self._open

    def forget(self) -> None:
        """Drop the open mission because its file was replaced. The next use opens the new one."""
        self._open = None

    @property
    def mission(self) -> Mission:
        """The running mission. If there is none, asking for it raises `InputError`."""
        if (opened := self.opened()) is None:
            raise InputError("No mission has been started. Plan one, and start it.")
        return opened

    @property
    def identity(self) -> str | None:
        """The text that tells the running mission from any other, or None if there is none."""
        return None if (opened := self.opened()) is None else journal_of(opened).identity

    def plan(self, form: PlanForm) -> Planned:
        """Plan a draft from the form, and keep it among the latest few under a new key."""
        with self._planning_lock:
            self.report_progress("", 0.0)
            with received(form.uploads) as (paths, warnings):
                villages = sent(paths, "villages")
                files: dict[str, Any] = {
                    name: path for name, path in paths.items() if name != "villages"
                }
                draft = draft_mission(
                    villages, **form.options | files, progress=self.report_progress
                )
            planned = Planned(secrets.token_hex(8), draft, warnings)
            self._drafts = dict([*self._drafts.items(), (planned.key, planned)][-_DRAFTS_KEPT:])
        return planned

    def planned(self, key: str | None) -> Planned:
        """Return the draft with this key, or raise `InputError` if it is no longer kept."""
        if (found := self._drafts.get(key or "")) is None:
            raise InputError("The server no longer holds this plan. Plan the routes again.")
        return found

    def start(
        self, key: str | None, *, wait: bool, practice: bool = False, replaces: str | None = None
    ) -> None:
        """Start the mission from the draft with this `key`, and drop all the drafts.

        A running mission is put aside only if `replaces` is its identity, so that nobody replaces
        one that they have not seen. With `wait`, the clock does not run yet.
        """
        with self._files_lock:
            self._check_still_running(replaces)
            draft = self.planned(key).draft
            if replaces is None:
                begin(draft, self.path, wait=wait, practice=practice)
            else:
                # The first unused name is left for the mission that is put aside.
                _, new_path = islice(self._unused_names(), 2)
                begin(draft, new_path, wait=wait, practice=practice)
                self._change_to(new_path)
            self._drafts = {}

    def earlier(self) -> list[Path]:
        """Return the files of the missions that were put aside, the latest first."""
        stem, suffix = map(glob.escape, (self.path.stem, self.path.suffix))
        found = self.path.parent.glob(f"{stem}-until-[0-9]*{suffix}")
        return sorted((path for path in found if not path.name.endswith("-journal")), reverse=True)

    def reopen(self, name: str, replaces: str | None) -> None:
        """Open the earlier mission with this file `name`. `replaces` is as in `start`."""
        with self._files_lock:
            self._check_still_running(replaces)
            if name not in [path.name for path in self.earlier()]:
                raise InputError(f"There is no earlier mission {name!r}. Reload the page.")
            self._change_to(self.path.with_name(name))

    def _check_still_running(self, identity: str | None) -> None:
        """Raise `InputError` unless `identity` is still that of the running mission."""
        if identity != self.identity:
            raise InputError("Another mission is running by now. Look at it before you replace it.")

    def _change_to(self, other: Path) -> None:
        """Put any running mission aside, and move the file `other` into its place.

        The running mission always lies at the server's path, so that a restart finds it.
        """
        to_move = [other, self.path] if self.path.exists() else [other]
        for path in to_move:
            # A write lets SQLite clear any journal, which must not stay under the old name.
            with store.transaction(path, write=True):
                pass
        with errors_naming(self.path):
            if self.path.exists():
                move(self.path, next(self._unused_names()))
            self.forget()
            move(other, self.path)

    def _unused_names(self) -> Iterator[Path]:
        """Return an endless series of free paths for a mission that is put aside now."""
        stem = f"{self.path.stem}-until-{datetime.now():%Y-%m-%d-%H%M%S}"
        paths = (self.path.with_name(stem + "+" * n + self.path.suffix) for n in count())
        return (path for path in paths if not path.exists())
