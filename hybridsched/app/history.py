"""The versions of a job's files, for undo and redo. They outlast the server.

Each content is stored once under its digest. A version is logged before its files are written, so
one that was cut short is completed at the next start.
"""

import hashlib
import json
import re
from collections.abc import Collection
from contextlib import suppress
from typing import NamedTuple

from hybridsched.app.folder import Change, Files, JobFolder, is_usual, make_folder, write_whole
from hybridsched.readers.files import read_bytes
from hybridsched.runtime.files import remove, replacing, require_writable
from hybridsched.survey.errors import InputError
from hybridsched.survey.file_format import FORMAT

Manifest = dict[str, str]  # The digest of each file of a version.
_MAX_VERSIONS = 100


class Version(NamedTuple):
    title: str
    files: Manifest


def digest_of(*things: object) -> str:
    text = json.dumps(things, sort_keys=True, default=repr)
    return hashlib.sha256(text.encode()).hexdigest()[:32]


class History:
    def __init__(self, folder: JobFolder) -> None:
        self._folder, self._digests = folder, dict[str, tuple[object, str]]()
        self._versions, self._position = list[Version](), -1
        self._log_stamp: object = None
        if self._load():
            self._go_to(self._position)

    @property
    def files(self) -> Manifest:
        return self._versions[self._position].files

    @property
    def titles(self) -> tuple[str | None, str | None]:
        """What undo would take back, and what redo would do again."""
        done, undone = self._versions[1 : self._position + 1], self._versions[self._position + 1 :]
        return done[-1].title if done else None, undone[0].title if undone else None

    def content(self, digest: str) -> bytes:
        if not re.fullmatch("[0-9a-f]{64}", digest):
            raise InputError("the job's history is damaged, so that version cannot be restored.")
        return read_bytes(self._folder.own("contents", digest))

    def sync(self) -> None:
        """Take note of whatever has changed on disk, as a version of its own."""
        self._load()
        found = self._on_disk()
        if not self._versions or found != self.files:
            self._append(Version("The files were changed outside the app", found))
            self._save(is_applying=False)

    def commit(self, change: Change) -> None:
        self.restore(Version(change.title, self._with(change.files)))

    def amend(self, files: Files) -> None:
        """Add to the last change."""
        last = self._versions[self._position]
        self._versions[self._position] = last._replace(files=self._with(files))
        self._go_to(self._position)

    def _with(self, files: Files) -> Manifest:
        kept = {name: own for name, own in self.files.items() if name not in files}
        return kept | {name: self._store(data) for name, data in files.items() if data is not None}

    def restore(self, version: Version) -> None:
        if version.files != self.files:
            for name in version.files.keys() | self.files.keys():
                path = self._folder.path(name)
                if version.files.get(name) != self.files.get(name) and path.parent.is_dir():
                    require_writable(path)
            self._append(version)
            self._go_to(self._position)

    def step(self, direction: int) -> str:
        """Undo (-1) or redo (1). Returns the title of that change."""
        if (title := self.titles[direction > 0]) is None:
            raise InputError(f"there is nothing to {'redo' if direction > 0 else 'undo'}.")
        self._go_to(self._position + direction)
        return title

    def tidy(self, also_needed: Collection[str]) -> None:
        """Delete the contents that no version has."""
        needed = {*also_needed, *(d for version in self._versions for d in version.files.values())}
        for path in self._folder.own("contents", "any").parent.iterdir():
            if path.name not in needed:
                with suppress(OSError):
                    path.unlink()

    def _append(self, version: Version) -> None:
        self._versions = [*self._versions[: self._position + 1], version][-_MAX_VERSIONS:]
        self._position = len(self._versions) - 1

    def _go_to(self, position: int) -> None:
        wanted, present = self._versions[position].files, self._on_disk()
        contents = {n: self.content(own) for n, own in wanted.items() if present.get(n) != own}
        self._position = position
        self._save(is_applying=True)
        try:
            for name, data in contents.items():
                make_folder((path := self._folder.path(name)).parent)
                with replacing(path) as temporary:
                    temporary.write_bytes(data)
            for name in filter(is_usual, present.keys() - wanted.keys()):
                remove(self._folder.path(name))
            # A file that the settings no longer name has stopped being part of the job.
            self._versions[position] = self._versions[position]._replace(files=self._on_disk())
        finally:
            self._save(is_applying=False)

    def _on_disk(self) -> Manifest:
        found = {}
        for name in self._folder.names():
            with suppress(FileNotFoundError):  # Another program may be replacing it.
                status = (path := self._folder.path(name)).stat()
                stamp = status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino
                if self._digests.get(name, (None,))[0] != stamp:
                    self._digests[name] = stamp, self._store(read_bytes(path))
                found[name] = self._digests[name][1]
        return found

    def _store(self, data: bytes) -> str:
        digest = hashlib.sha256(data).hexdigest()
        if not (path := self._folder.own("contents", digest)).exists():
            write_whole(path, data)
        return digest

    def _save(self, is_applying: bool) -> None:
        log = {"format": FORMAT, "position": self._position, "is_applying": is_applying}
        path = self._folder.own("history.json")
        write_whole(path, json.dumps(log | {"versions": self._versions}).encode())
        self._log_stamp = path.stat().st_mtime_ns

    def _load(self) -> bool:
        """Read the log if it is new. Returns whether its last change was cut short."""
        path = self._folder.own("history.json")
        # Without a log that can be read, the history begins again from the files as they are.
        with suppress(OSError, ValueError, LookupError, TypeError):
            if path.stat().st_mtime_ns != self._log_stamp:
                self._log_stamp, log = path.stat().st_mtime_ns, json.loads(path.read_bytes())
                versions = [Version(str(title), dict(files)) for title, files in log["versions"]]
                self._versions, self._position = versions, range(len(versions))[log["position"]]
                return bool(log["is_applying"])
        return False
