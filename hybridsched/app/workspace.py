"""The job that a server has open, and the actions on it. Only one thread may use it at a time."""

import inspect
import re
import shutil
from collections.abc import Callable
from dataclasses import replace
from typing import Any, get_args, get_origin

from hybridsched.app import form, importing, plan_edits, plan_view, setup_edits, setup_view
from hybridsched.app.folder import PLAN_FILE, Change, JobFolder, write_whole
from hybridsched.app.hand_outs import Download, hand_out
from hybridsched.app.history import History, Version
from hybridsched.app.inputs import noting
from hybridsched.app.job import Job
from hybridsched.app.runs import Search, add_record, read_records
from hybridsched.survey.errors import InputError, quoted, require_choice

# These name sessions by position, or replace a table, so they need the job's latest revision.
_PLAN_EDITS: dict[str, Callable[..., Change]] = {
    own.__name__: own
    for own in (
        *(plan_edits.move, plan_edits.assign, plan_edits.pin, plan_edits.mark),
        *(plan_edits.add_session, plan_edits.remove_session, plan_edits.set_stations),
        *(setup_edits.set_calendar, setup_edits.set_parties),
    )
}
_OTHER_EDITS: dict[str, Callable[..., Change]] = {
    own.__name__: own
    for own in (
        *(setup_edits.set_setting, setup_edits.set_standard, setup_edits.remove_almanacs),
        *(setup_edits.set_roles, setup_edits.set_horizon, importing.drop, importing.read_again),
    )
}
_SEARCHES = {"design": "Designed and planned", "solve": "Planned", "replan": "Re-planned"}
_TILES = re.compile(
    r"(https?://[A-Za-z0-9.-]+(?::\d{1,5})?)/(?=.*\{z\})(?=.*\{x\})(?=.*\{y\})[!-~]+"
)


class Workspace:
    def __init__(self, folder: JobFolder) -> None:
        self.folder, self.history = folder, History(folder)
        self.history.sync()
        folder.own("written")  # Digests are written there, so it must not be a link to elsewhere.
        self.job, self.search = Job(folder, self.history.files), Search.left_in(folder)
        self.last_search: dict[str, Any] = {}  # The id, kind and messages of the last search.
        shutil.rmtree(folder.own("uploads"), ignore_errors=True)
        self.history.tidy(
            [own for record in read_records(folder) for own in record["files"].values()]
        )

    def refresh(self) -> None:
        """Take in whatever has changed on disk, and the outcome of a search that has ended."""
        self.history.sync()
        self._reload()
        while self.search is not None and self.search.has_ended:
            try:
                self._take_outcome(self.search)
            finally:
                self.search.remove()
                self.search = Search.left_in(self.folder)

    def _reload(self) -> None:
        if self.history.files != self.job.files:
            self.job = Job(self.folder, self.history.files, self.job)

    def _take_outcome(self, search: Search) -> None:
        outcome, request = search.outcome, search.request
        said, errors = [*outcome.get("warnings", ())], [*outcome.get("errors", ())]
        files = {name: text and text.encode() for name, text in outcome.get("files", {}).items()}
        title = _SEARCHES.get(request.get("kind", ""), "")
        if request.get("files") != self.job.files and files:
            said.append(
                "The job's files changed during the search. Undo brings those versions back."
            )
            self.history.restore(
                Version("Went back to the files that were searched", request["files"])
            )
        with noting(said, errors):
            self.history.commit(Change(title, files))
            self._reload()
            if PLAN_FILE in files and self.job.result and not self.job.notes.proof_for:
                digest = self.job.proof_digest(self.job.result.plan)
                self.history.amend(replace(self.job.notes, proof_for=digest).files())
                self._reload()
        if files and self.job.result is not None:
            record = {"facts": self._facts(), "numbers": plan_view.numbers(self.job)}
            add_record(self.folder, record | {"files": self.job.files})
        if not outcome.get("is_final") or outcome.get("was_stopped"):
            title = (
                "Stopped, and kept the best plan so far"
                if files
                else "Stopped before any plan was found"
            )
        said = [text for text in said if text not in self.job.warnings]
        self.last_search = {"id": search.folder.name, "kind": request.get("kind"), "title": title}
        self.last_search |= {"warnings": self._plain(said), "errors": self._plain(errors)}

    def _facts(self) -> dict[str, str]:
        job, result = self.job, self.job.timetable
        facts = {
            "Standard": job.inputs.standard.name,
            "Office": job.inputs.settings.get("base", ""),
        }
        for key, value in setup_view.form_view(job)["values"].items():
            facts[form.FIELDS[key].label] = form.FIELDS[key].in_words(value)
        facts["Parties, each with that many receivers"] = str(len(result.parties) or 1)
        return facts | {
            "Pinned sessions": str(len(job.notes.pins)),
            "Could it be better?": plan_view.figures(job)[-1][1],
        }

    def status(self) -> dict[str, Any]:
        """It reads only what is already known, so any thread may call it."""
        search = self.search
        return {
            "revision": self.job.revision,
            "search": search and search.progress,
            "lastSearch": self.last_search,
        }

    def view(self, first_day: int) -> dict[str, Any]:
        job, (undo, redo) = self.job, self.history.titles
        notes, network = job.notes, job.inputs.network
        travel_unit, tiles = network.unit if network else "km", self.tiles
        is_outdated = notes.designed_for not in ("", job.inputs.design_digest)
        return self.status() | {
            "name": self.folder.root.name,
            "undo": undo,
            "redo": redo,
            "problems": self._plain(job.problems),
            "warnings": self._plain(job.warnings),
            "unfit": self._plain(job.unfit),
            "inputs": job.inputs.digest,
            "sessions": len(network.sessions) if network else 0,
            "needsDesign": not job.inputs.has("sessions")
            or (is_outdated and not (job.result and job.is_under_way)),
            "unit": "" if job.inputs.settings.get("objective") == "money" else travel_unit,
            "map": setup_view.map_view(job.inputs, bool(tiles)),
            "tiles": tiles,
            "form": setup_view.form_view(job),
            "source": setup_view.source_view(job),
            "plan": plan_view.plan_view(job, first_day),
            "runs": [
                {k: v for k, v in own.items() if k != "files"} for own in read_records(self.folder)
            ],
        }

    def act(self, action: str, arguments: dict[str, Any], revision: str) -> dict[str, Any]:
        """Returns what was done, in words, with any warnings. Raises InputError."""
        own: dict[str, Callable[..., str]] = {
            "undo": self._undo,
            "redo": self._redo,
            "use_run": self._use_run,
        }
        own |= {"start": self._start, "stop": self._stop, "set_tiles": self._set_tiles}
        edits = _PLAN_EDITS | _OTHER_EDITS
        require_choice("action", action, [*own, *edits])
        if self.search is not None and action not in ("stop", "set_tiles"):
            raise InputError("a search is under way. Stop it first, or wait for it.")
        if revision != self.job.revision and action in (*_PLAN_EDITS, "undo", "redo"):
            cause = "the job has changed in another tab or on disk, so that was not done."
            raise InputError(f"{cause} It is now shown as it is.")
        said, before = list[str](), plan_view.numbers(self.job)
        with noting(said):
            if action in own:
                title = own[action](**_checked(own[action], arguments))
            else:
                change = edits[action](self.job, **_checked(edits[action], arguments))
                self.history.commit(change)
                title = change.title
        self._reload()
        after = plan_view.numbers(self.job)
        effects = [[key, after[key] - before[key]] for key in after if key in before]
        return {"title": title, "effects": effects, "warnings": self._plain(said)}

    def download(self, kind: str) -> tuple[Download, list[str]]:
        with noting(said := list[str]()):
            download = hand_out(self.job, kind)
        return download, self._plain(said)

    def _undo(self) -> str:
        return f"Undone: {self.history.step(-1)}"

    def _redo(self) -> str:
        return f"Done again: {self.history.step(1)}"

    def _use_run(self, number: int) -> str:
        for record in (own for own in read_records(self.folder) if own["number"] == number):
            self.history.restore(version := Version(f"Went back to run {number}", record["files"]))
            return version.title
        raise InputError(f"run {number} is no longer kept.")

    def _start(
        self, kind: str, resume: str, drop_stations: list[str], drop_receivers: list[str]
    ) -> str:
        require_choice("kind of search", kind, _SEARCHES)
        self.job.inputs.with_settings()  # This refuses settings that cannot be read.
        request = {"kind": kind, "resume": resume.strip(), "files": self.job.files}
        request |= {"drop_stations": drop_stations, "drop_receivers": drop_receivers}
        self.search = Search.start(self.folder, request)
        return ""

    def _stop(self) -> str:
        if self.search is not None:
            self.search.stop()
        return ""

    @property
    def tiles(self) -> str:
        """The background map's address. It is kept apart from the job, which may be shared."""
        path = self.folder.own("tiles.txt")
        address = path.read_text(errors="replace") if path.is_file() else ""
        return address if _TILES.fullmatch(address) else ""

    @property
    def tile_origin(self) -> str:
        return found[1] if (found := _TILES.fullmatch(self.tiles)) else ""

    def _set_tiles(self, address: str) -> str:
        if address.strip() and not _TILES.fullmatch(address.strip()):
            example = "https://tiles.example.org/{z}/{x}/{y}.png"
            raise InputError(f"{quoted(address)} is not a tile address, such as {example}.")
        write_whole(self.folder.own("tiles.txt"), address.strip().encode())
        return ""

    def _plain(self, messages: list[str]) -> list[str]:
        return [form.in_plain_words(self.folder.without_root(own)) for own in messages]


def _checked(function: Callable[..., object], arguments: dict[str, Any]) -> dict[str, Any]:
    """The arguments from the browser, if they are those that the function's annotations ask for."""

    def fits(value: object, kind: Any) -> bool:
        if get_origin(kind) is list:
            return isinstance(value, list) and all(fits(item, get_args(kind)[0]) for item in value)
        return type(value) in ((dict,) if get_origin(kind) is dict else get_args(kind) or (kind,))

    wanted = {
        n: p.annotation for n, p in inspect.signature(function).parameters.items() if n != "job"
    }
    if wanted.keys() != arguments.keys() or not all(fits(arguments[n], wanted[n]) for n in wanted):
        raise InputError(f"that action takes {', '.join(wanted) or 'no arguments'}.")
    return arguments
