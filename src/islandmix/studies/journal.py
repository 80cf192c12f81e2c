"""Finished runs, a line each, so that a study resumes where it was killed."""

import json
from pathlib import Path

from islandmix.core.errors import InputError
from islandmix.core.notes import note_fields, notes_in
from islandmix.studies.tasks import Record

JOURNAL = ".islandmix-runs.jsonl"


class Journal:
    """Without a folder it keeps the runs only in memory."""

    def __init__(self, folder: Path | None) -> None:
        self._path = folder and folder / JOURNAL
        self.records: dict[str, Record] = {}
        self._notes: dict[str, Record] = {}  # most runs have the same, so one copy is kept
        if self._path and self._path.exists():
            with self._path.open("rb") as lines:
                for line in lines:
                    try:
                        self._keep(*json.loads(line))
                    except (ValueError, TypeError, AttributeError):
                        continue  # the line that a kill cut short

    def _keep(self, key: str, record: Record) -> None:
        notes: Record = {**note_fields(notes_in(record))}
        self.records[key] = record | self._notes.setdefault(json.dumps(notes), notes)

    def add(self, key: str, record: Record, *, lasting: bool = True) -> None:
        self._keep(key, record)
        if self._path and lasting:
            try:
                self._path.parent.mkdir(parents=True, exist_ok=True)
                with self._path.open("a", encoding="utf-8") as file:
                    file.write("\n" + json.dumps([key, record]))  # a new line first, in case the last was cut
            except OSError as error:
                raise InputError(f"{self._path.parent}: cannot be written ({error.strerror}).") from None
