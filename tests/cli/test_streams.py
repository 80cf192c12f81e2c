import os
import subprocess
import sys
from pathlib import Path

import pytest

COMMAND = Path(sys.executable).with_name("islandmix")
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX descriptors")


def run(*words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, **options):
    return subprocess.run([COMMAND, *words], stdout=stdout, stderr=stderr, **options)


@pytest.fixture
def unread_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    yield writer
    os.close(writer)


@pytest.mark.parametrize("encoding", ["ascii", "cp437", "cp1252"])
@pytest.mark.parametrize(("word", "status"), [("cases", 0), ("--help", 0), ("Ōshima", 2)])
def test_a_code_page_ends_no_command(encoding, word, status):
    outcome = run(word, env=os.environ | {"PYTHONIOENCODING": encoding})
    assert (outcome.returncode, b"Traceback" in outcome.stderr) == (status, False)


@pytest.mark.parametrize("word", ["cases", "--help", "rank"])
def test_output_without_a_reader_is_dropped(unread_pipe, word):
    outcome = run(word, stdout=unread_pipe)
    assert (outcome.returncode, outcome.stderr) == (0, b"")


def test_an_error_without_a_reader_keeps_its_status(unread_pipe):
    assert run("new", "--no-such-flag", stderr=unread_pipe).returncode == 2


@posix
def test_a_study_runs_with_every_stream_closed(tmp_path):
    script = '"$0" study starter --workers 1 --out "$1" <&- >&- 2>&-'
    assert subprocess.run(["sh", "-c", script, COMMAND, tmp_path]).returncode == 0
    assert "optimal" in (tmp_path / "results.csv").read_text()


@posix
def test_output_lost_on_its_way_to_a_file_is_an_error(tmp_path):
    script = 'ulimit -f 0; "$0" cases > "$1"'
    outcome = subprocess.run(["sh", "-c", script, COMMAND, tmp_path / "list"], capture_output=True, text=True)
    assert outcome.returncode == 1
    assert outcome.stderr == "The standard output cannot be written (File too large), so it is incomplete.\n"
