import errno
import os
import random
import shutil
import signal
import threading
import zlib

import pytest
from oracles import DATA, python, window
from systems import ENDING, KILL, KILLED, WINDOWS, needs_posix, status_after

import pinth
from pinth import CheckpointError
from pinth.running import checkpoint, pools, record, runner

SIGNALLED = """
import os, signal, sys, threading, pinth
from pinth.running import runner
path, method, base, start, fraction, delay, number = sys.argv[1:]
runner.SAVE_EVERY = 0 if number == "9" else 600
def send():
    os.kill(os.getpid(), 9) if number == "9" else signal.raise_signal(int(number))
timer = threading.Timer(float(delay), send)
def progress(done):
    if done >= float(fraction) and timer.ident is None:
        timer.start()
    if done > 0.95:
        timer.join()
pinth.digits(int(start), base=int(base), method=method, checkpoint=path, progress=progress)
"""
JOBS = [
    ("gourdon", 10, 199_991, ""),
    ("gourdon-tree", 10, 399_991, ""),
    ("bellard", 16, 10**7, "17af5863ef"),
]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.checkpoint"


@pytest.fixture
def submitted(monkeypatch):
    """The (stage, lo, hi) of each task that runs from here on."""
    tasks, submit = [], pools.Threads.submit
    monkeypatch.setattr(
        pools.Threads, "submit", lambda self, *task: tasks.append(task[1:4]) or submit(self, *task)
    )
    return tasks


class Enough(Exception):
    pass


def interrupt(path, start=60_000, at=0.5, error=Enough, **options):
    def progress(done):
        if done >= at:
            raise error

    with pytest.raises(error):
        pinth.digits(start, **{"method": "gourdon", **options}, checkpoint=path, progress=progress)


def assert_resumes(path, submitted, start, true, **options):
    saved = checkpoint.peek(str(path)).ledger
    submitted.clear()
    assert pinth.digits(start, checkpoint=path, **options) == true
    done = checkpoint.peek(str(path)).ledger.done
    # The ledger refuses an overlap, so equal lengths mean that nothing saved ran again.
    before, after = (sum(hi - lo for spans in d for lo, hi in spans) for d in (saved.done, done))
    assert 0 < before == after - sum(hi - lo for _, lo, hi in submitted)
    assert os.listdir(path.parent) == [path.name] or not submitted


@pytest.mark.parametrize("seed", range(20))
def test_resume_after_sigkill(path, submitted, seed):
    (method, base, start, true), rng = JOBS[seed % 3], random.Random(seed)
    done = python(
        SIGNALLED, path, method, base, start, rng.uniform(0.1, 0.85), rng.uniform(0, 0.01), KILL
    )
    assert done.returncode == KILLED, done.stderr
    assert path.stat().st_size < 1000
    workers = rng.randint(1, 3)
    assert_resumes(path, submitted, start, true or window(start, 10), base=base, workers=workers)


@pytest.mark.parametrize("number", ENDING)
def test_a_signal_saves_and_then_ends_the_process(path, submitted, number):
    done = python(SIGNALLED, path, "gourdon", 10, 199_991, 0.4, 0, int(number))
    assert (done.returncode, done.stderr) == (status_after(number), "")
    assert_resumes(path, submitted, 199_991, window(199_991, 10))
    assert signal.getsignal(number) == signal.SIG_DFL


def test_ctrl_c_saves_and_any_kernel_resumes(path, submitted, kernel, monkeypatch):
    with monkeypatch.context() as patch:
        patch.delenv("PINTH_KERNEL")
        interrupt(path, error=KeyboardInterrupt, workers=2)
    assert_resumes(path, submitted, 60_000, window(60_000, 10), method="gourdon", workers=1)


@pytest.mark.parametrize(("before", "after"), [(1, 7), (2, 16), (16, 1), (3, 2)])
def test_any_number_of_threads_resumes(path, submitted, before, after):
    interrupt(path, 500_000, 0.3, method="gourdon-tree", workers=before)
    assert_resumes(path, submitted, 500_000, window(500_000, 10), workers=after)


def test_another_budget_resumes(path, submitted):
    interrupt(path, 500_000, method="gourdon-tree", workers=1)
    with pytest.raises(MemoryError):
        pinth.digits(500_000, checkpoint=path, memory="1MiB")
    saved = checkpoint.peek(str(path)).parameters
    assert pinth.plan(500_000, checkpoint=path, memory="3MiB").parameters.items() >= saved.items()
    assert_resumes(path, submitted, 500_000, window(500_000, 10), memory="3MiB")


def test_a_finished_file_answers_without_work(path, submitted):
    true = pinth.digits(0, 30, checkpoint=path)
    content = path.read_bytes()
    submitted.clear()
    assert pinth.digits(0, 30, checkpoint=str(path)) == true == window(0, 30)
    assert (submitted, path.read_bytes()) == ([], content)


def test_a_retry_is_saved_as_such(path, submitted, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(pinth.numbers.fixed, "FIRST_GUARD", 0)
        assert pinth.digits(761, 1, checkpoint=path) == "4"
    assert checkpoint.peek(str(path)).guard > 0
    submitted.clear()
    assert (pinth.digits(761, 1, checkpoint=path), submitted) == ("4", [])


SAMPLES = sorted((DATA / "checkpoints").iterdir())


def test_there_is_a_sample_of_each_format():
    assert {sample.name.split("-")[0] for sample in SAMPLES} == {
        f"v{n + 1}" for n in range(record.VERSION)
    }


@pytest.mark.parametrize("sample", SAMPLES, ids=lambda sample: sample.stem)
def test_samples_of_every_format_resume(path, submitted, sample):
    """These files must never be written anew: they stand for users' unfinished runs."""
    shutil.copy(sample, path)
    asked = checkpoint.peek(str(path)).request
    true = window(**asked)
    assert_resumes(path, submitted, true=true, **asked)
    assert submitted


def signed(content):
    body = content[: content.rindex(b"crc32")]
    return body + b"crc32 %08x\n" % zlib.crc32(body)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda data: data[:-20], "damaged"),
        (lambda data: data[:5], "damaged"),
        (lambda data: data.replace(b'"value": "', b'"value": "1'), "damaged: its checksum"),
        (lambda data: signed(data.replace(b'"guard"', b'"guest"')), "damaged: its fields"),
        (lambda data: signed(data.replace(b'"M"', b'"W"')), "damaged: its parameters"),
        (lambda data: signed(data.replace(b"checkpoint 2", b"checkpoint 3")), "newer version"),
        (lambda data: b"my thesis\n", "not a pinth checkpoint"),
        (lambda data: b"", "not a pinth checkpoint"),
    ],
)
def test_a_bad_file_is_named_as_such_and_left_alone(path, spoil, message):
    interrupt(path)
    path.write_bytes(content := spoil(path.read_bytes()))
    with pytest.raises(CheckpointError, match=message):
        pinth.digits(60_000, checkpoint=path)
    assert (path.read_bytes(), os.listdir(path.parent)) == (content, [path.name])


def test_any_flipped_bit_is_noticed(path):
    interrupt(path)
    data = path.read_bytes()
    for index in range(len(data)):
        flipped = bytearray(data)
        flipped[index] ^= 1 << index % 8
        with pytest.raises(CheckpointError):
            record.decode(bytes(flipped), "it")


@pytest.mark.parametrize(
    "change",
    [
        {"start": 60_001},
        {"count": 11},
        {"base": 12},
        {"constant": "ln2"},
        {"method": "plouffe"},
        {"method": "agm"},
    ],
)
def test_another_request_is_refused(path, change):
    interrupt(path)
    content = path.read_bytes()
    with pytest.raises(CheckpointError, match=f"another request: it has {next(iter(change))}"):
        pinth.digits(**{"start": 60_000, **change}, checkpoint=path)
    assert path.read_bytes() == content


def test_a_second_live_run_is_refused(path, monkeypatch):
    monkeypatch.setattr(runner, "SAVE_EVERY", 0)
    others = []

    def meanwhile(done):
        with pytest.raises(CheckpointError, match="in use by another run"):
            pinth.digits(60_000, checkpoint=path)
        if done > 0.5 and not others:
            others.append(python(f"import pinth; pinth.digits(60_000, checkpoint={str(path)!r})"))

    assert pinth.digits(60_000, checkpoint=path, progress=meanwhile) == window(60_000, 10)
    assert "in use by another run" in others[0].stderr


def test_a_reader_that_has_the_file_open_for_a_moment_loses_no_save(path, monkeypatch):
    """On Windows it keeps the file from being replaced, as a virus scanner may."""
    monkeypatch.setattr(runner, "SAVE_EVERY", 0)

    def read(done):
        if path.exists() and done < 0.2:
            threading.Timer(0.05, path.open("rb").close).start()

    assert pinth.digits(60_000, checkpoint=path, progress=read) == window(60_000, 10)
    assert all(len(spans) == 1 for spans in checkpoint.peek(str(path)).ledger.done)
    assert b"\r" not in path.read_bytes()


def test_an_unusable_path_fails_before_the_work(tmp_path, submitted):
    with pytest.raises(FileNotFoundError, match=r"cannot be written.*absent"):
        pinth.digits(10**9, checkpoint=tmp_path / "absent" / "c")
    if not WINDOWS:
        os.mkfifo(tmp_path / "pipe")
    for special in (tmp_path, os.devnull if WINDOWS else tmp_path / "pipe"):
        with pytest.raises(CheckpointError, match="not a regular file"):
            pinth.digits(10**9, checkpoint=special)
    assert not submitted


def test_a_disk_that_fills_only_warns(path, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    def fill(done):
        if path.exists() and any(checkpoint.peek(str(path)).ledger.done):
            monkeypatch.setattr(os, "fsync", full)

    monkeypatch.setattr(runner, "SAVE_EVERY", 0)
    with pytest.warns(RuntimeWarning, match="No space left.*goes on") as caught:
        digits = pinth.digits(60_000, method="gourdon", checkpoint=path, progress=fill)
    assert digits == window(60_000, 10)
    assert [each.filename for each in caught] == [__file__]
    assert any(checkpoint.peek(str(path)).ledger.done)
    assert os.listdir(path.parent) == [path.name]


@needs_posix("modes of files")
def test_a_link_and_its_targets_mode_are_kept(path, tmp_path):
    interrupt(path)
    path.chmod(0o600)
    (link := tmp_path / "link").symlink_to(path)
    pinth.digits(60_000, checkpoint=link)
    assert link.is_symlink()
    assert path.stat().st_mode & 0o777 == 0o600


LACKING = [errno.ENOSYS, errno.EOPNOTSUPP, errno.EINVAL, 524]


def flock_that(monkeypatch, fault):
    """A stand-in for another file system. `fault` gives an errno, or nothing."""
    import fcntl

    flock = fcntl.flock

    def stand_in(file, operation):
        if number := fault(file, operation):
            raise OSError(number, os.strerror(number))
        flock(file, operation)

    monkeypatch.setattr(fcntl, "flock", stand_in)


@needs_posix("flock")
def test_nfs_locks_only_what_is_open_for_writing(path, submitted, monkeypatch):
    import fcntl

    flock_that(
        monkeypatch, lambda file, how: how & fcntl.LOCK_EX and not file.writable() and errno.EBADF
    )
    interrupt(path)
    assert_resumes(path, submitted, 60_000, window(60_000, 10))


def test_a_file_that_may_not_be_written_still_answers(path, monkeypatch):
    true, real = pinth.digits(500, checkpoint=path), os.open

    def read_only(name, flags, *rest):
        if flags & os.O_RDWR:
            raise OSError(errno.EROFS, "Read-only file system")
        return real(name, flags, *rest)

    monkeypatch.setattr(os, "open", read_only)
    assert pinth.digits(500, checkpoint=path) == true


@needs_posix("flock")
@pytest.mark.filterwarnings("default::RuntimeWarning")
@pytest.mark.parametrize("number", [errno.ENOLCK, *LACKING])
def test_without_locks_it_warns_once_and_goes_on(path, submitted, monkeypatch, number):
    flock_that(monkeypatch, lambda file, how: number)
    with pytest.warns(RuntimeWarning, match="cannot be locked") as caught:
        interrupt(path)
    assert [each.filename for each in caught] == [__file__]
    assert "Unknown error" not in str(caught[0].message)
    with pytest.warns(RuntimeWarning, match="cannot be locked"):
        assert_resumes(path, submitted, 60_000, window(60_000, 10))


@pytest.mark.parametrize(
    "call", [pytest.param("fchmod", marks=needs_posix("modes of files")), "fsync"]
)
@pytest.mark.parametrize("number", LACKING)
def test_without_modes_or_syncing_it_still_saves(path, submitted, monkeypatch, call, number):
    def lacking(*arguments):
        raise OSError(number, os.strerror(number))

    monkeypatch.setattr(os, call, lacking)
    interrupt(path)
    assert_resumes(path, submitted, 60_000, window(60_000, 10))


@needs_posix("flock")
@pytest.mark.parametrize("number", [errno.EAGAIN, errno.EACCES])
def test_either_errno_of_a_held_lock_means_in_use(path, monkeypatch, number):
    interrupt(path)
    flock_that(monkeypatch, lambda file, how: number)
    with pytest.raises(CheckpointError, match="in use"):
        pinth.digits(60_000, checkpoint=path)


@needs_posix("flock")
def test_a_lock_that_fails_otherwise_leaves_no_draft(path, monkeypatch):
    flock_that(monkeypatch, lambda file, how: errno.EIO)
    with pytest.raises(OSError, match="cannot be written"):
        pinth.digits(500, checkpoint=path)
    assert not os.listdir(path.parent)


@needs_posix("fork")
def test_a_forked_worker_does_not_keep_the_lock(path):
    code = """
import os, sys, pinth
def progress(done):
    if not os.fork():
        os.close(1), os.close(2)
        os.read(int(sys.argv[2]), 1)
        os._exit(0)
    os.kill(os.getpid(), 9)
pinth.digits(60_000, checkpoint=sys.argv[1], progress=progress)
"""
    waiting, release = os.pipe()
    try:
        assert python(code, path, waiting, pass_fds=[waiting]).returncode == -signal.SIGKILL
        assert pinth.digits(60_000, checkpoint=path) == window(60_000, 10)
    finally:
        os.close(waiting), os.close(release)


@needs_posix("faulthandler.register")
@pytest.mark.parametrize("when", ["register()", ""])
def test_a_handler_that_was_set_from_c_stays(path, when):
    """It is set before the run, or else during it."""
    done = python(f"""
import faulthandler, signal, sys, pinth
def register(*details):
    faulthandler.register(signal.SIGTERM)
{when}
pinth.digits(500, checkpoint=sys.argv[1], progress=register)
signal.raise_signal(signal.SIGTERM)
""", path)  # fmt: skip
    assert (done.returncode, "most recent call first" in done.stderr) == (0, True)
