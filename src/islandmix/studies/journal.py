"""Finished runs, a line each, so that a study resumes where it was killed."""

import json
from pathlib import Path

from islandmix.core.errors import InputError
from islandmix.core.notes import note_fields, notes_in
from islandmix.studies.tasks import Record, is_answer

JOURNAL = ".islandmix-runs.jsonl"


class Journal:
    """Without a folder it keeps the runs only in memory."""

    def __init__(self, folder: Path | None) -> None:
        self._path = folder and folder / JOURNAL
        self.records: dict[str, Record] = {}
        self._notes: dict[str, Record] = {}  # most runs have the same, so one copy is kept
        if self._path and self._path.exists():
            try:
                self._read(self._path)
            except OSError as error:
                raise InputError(f"{self._path}: cannot be read ({error.strerror}).") from None

    def _read(self, path: Path) -> None:
        with path.open("rb") as lines:
            for line in lines:
                try:
                    key, record = json.loads(line)
                    if is_answer(record):  # release 0.1 kept failures too
                        self._keep(key, record)
                except (ValueError, TypeError, AttributeError, KeyError):
                    continue  # the line that a kill cut short

    def _keep(self, key: str, record: Record) -> None:
        notes: Record = {**note_fields(notes_in(record))}
        self.records[key] = record | self._notes.setdefault(json.dumps(notes), notes)

    def add(self, key: str, record: Record) -> None:
        """A failure is kept only in memory, so that the next study tries it again."""
        self._keep(key, record)
        if self._path and is_answer(record):
            try:
                self._path.parent.mkdir(parents=True, exist_ok=True)
                with self._path.open("a", encoding="utf-8") as file:
                    file.write("\n" + json.dumps([key, record]))  # a new line first, in case the last was cut
            except OSError as error:
                raise InputError(f"{self._path.parent}: cannot be written ({error.strerror}).") from None
