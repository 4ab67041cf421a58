"""The life of the child process. These tests need Linux."""

import concurrent.futures
import contextlib
import copy
import gc
import os
import random
import signal
import subprocess
import sys
import textwrap
import threading

import numpy as np
import pytest

import rfstrack
from conftest import ROOT, as_rows, is_running, scene, wait_until

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")


def pid_of(tracker):
    return tracker._stream.child._process.pid


def stop(tracker):
    os.kill(pid_of(tracker), signal.SIGSTOP)
    os.waitpid(pid_of(tracker), os.WUNTRACED)


@contextlib.contextmanager
def python(script):
    """Run a script, which has `tracker` and `pid`, in a process group of its own."""
    start = "import os, sys, time, rfstrack\ntracker = rfstrack.Tracker()\npid = tracker._stream.child._process.pid\n"
    command = [sys.executable, "-u", "-W", "error", "-c", start + textwrap.dedent(script)]
    environment = {**os.environ, "PYTHONPATH": str(ROOT / "python" / "src")}
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, env=environment, start_new_session=True) as process:
        try:
            yield process
        finally:
            process.kill()


@contextlib.contextmanager
def alarm(handler, seconds, then_every=0):
    before = signal.signal(signal.SIGALRM, handler)
    signal.setitimer(signal.ITIMER_REAL, seconds, then_every)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)


def test_child_and_its_pipes_go_with_the_tracker():
    gc.collect()  # what earlier tests left must not close its files meanwhile
    files = os.listdir("/proc/self/fd")
    closed, dropped, again = rfstrack.Tracker(), rfstrack.Tracker(), rfstrack.Tracker()
    pids = [pid_of(closed), pid_of(dropped), pid_of(again)]
    assert all(map(is_running, pids))
    closed.close()
    closed.close()
    again.reset()
    pids.append(pid_of(again))
    del dropped, again
    with pytest.raises(rfstrack.Error):
        rfstrack.Tracker(frame_rate=-1)
    assert not any(os.path.exists(f"/proc/{pid}") for pid in pids)
    assert os.listdir("/proc/self/fd") == files
    with pytest.raises(rfstrack.Error, match="closed"):
        closed.update([])


def test_child_ends_when_python_is_killed_and_a_fork_lives_on():
    with python("print(pid) if os.fork() else None\nsys.stdin.read()") as process:
        pid = int(process.stdout.readline())
        assert is_running(pid)
        process.kill()
        wait_until(lambda: not is_running(pid))


def test_command_ends_when_python_is_killed(tmp_path):
    os.mkfifo(tmp_path / "settings")  # the command waits for it without end
    script = f"""
        from rfstrack import _child
        start = _child.Child.__init__
        _child.Child.__init__ = lambda self, *args: start(self, *args) or print(self._process.pid)
        import tempfile
        tempfile.tempdir = {str(tmp_path)!r}
        rfstrack.track([], settings={str(tmp_path / "settings")!r})
    """
    with python(script) as process, contextlib.ExitStack() as stack:
        pid = int(process.stdout.readline())
        stack.enter_context(open(tmp_path / "settings", "w"))  # which returns once the command has opened it
        assert is_running(pid)
        process.kill()
        wait_until(lambda: not is_running(pid))


def test_tracker_survives_ctrl_c():
    script = """
        import signal
        signal.signal(signal.SIGINT, signal.default_int_handler)
        tracker.update([])
        try:
            os.killpg(0, signal.SIGINT)
            time.sleep(60)
        except KeyboardInterrupt:
            time.sleep(0.3)
            print(tracker.update([]).frame)
    """
    with python(script) as process:
        assert process.stdout.readline() == "2\n"
        assert process.wait() == 0


def test_fork_neither_disturbs_nor_continues_a_video():
    script = """
        unused = rfstrack.Tracker()
        tracker.update([])
        if os.fork() == 0:
            try:
                tracker.update([])
            except rfstrack.Error as error:
                print("forked" in str(error))
            tracker.reset()
            print(tracker.update([]).frame, unused.update([]).frame)
            tracker.close()
            sys.exit()
        print(os.wait()[1], tracker.update([]).frame, unused.update([]).frame)
    """
    with python(script) as process:
        assert process.stdout.read() == "True\n1 1\n0 2 1\n"


@pytest.mark.parametrize("embedding", [8, 4096], ids=["while reading", "while writing"])
@pytest.mark.parametrize("exception", [KeyboardInterrupt, TimeoutError])
def test_interrupted_call_leaves_no_stale_answer(embedding, exception):
    def interrupt(_, frame):
        if frame.f_code.co_name == "_finish":  # on a busy machine, the first alarm may come before the frame is under way
            signal.setitimer(signal.ITIMER_REAL, 0)
            raise exception

    frames, _ = scene(8, objects=10, embedding=embedding)
    with rfstrack.Tracker() as tracker, rfstrack.Tracker() as undisturbed:
        want = [undisturbed.update(**frame) for frame in frames]
        for frame in frames[:5]:
            tracker.update(**frame)
        stop(tracker)
        with pytest.raises(exception), alarm(interrupt, 0.2, then_every=0.2):
            tracker.update(**frames[5])
        frames[5]["embeddings"][:] = np.nan  # the caller may use its buffers again
        os.kill(pid_of(tracker), signal.SIGCONT)
        np.testing.assert_array_equal(as_rows([tracker.update(**frame) for frame in frames[6:]]), as_rows(want[6:]))


def test_interrupts_at_any_moment():
    def interrupt(_, frame):
        if frame.f_globals["__name__"].startswith("rfstrack"):
            raise KeyboardInterrupt

    interrupts, times = 0, random.Random(1)
    gc.collect()  # or an interrupt could land in the finalizer of an earlier tracker
    with rfstrack.Tracker() as tracker:
        for i in range(300_000):
            if interrupts == 500:
                break
            try:
                with alarm(interrupt, times.uniform(1e-6, 1e-4)):
                    tracker.update([], skipped=True)
            except KeyboardInterrupt:
                interrupts += 1
            with pytest.raises(rfstrack.FrameError, match=f"elapsed is -{i + 1};"):  # an answer that names its request
                tracker.update([], elapsed=-i - 1)
    assert interrupts == 500


def test_threads_take_turns():
    with rfstrack.Tracker() as tracker, concurrent.futures.ThreadPoolExecutor(4) as pool:
        assert sorted(pool.map(lambda _: tracker.update([]).frame, range(2000))) == list(range(1, 2001))


def test_tracker_outlives_the_thread_that_made_it():
    with concurrent.futures.ThreadPoolExecutor(1) as pool:
        tracker = pool.submit(rfstrack.Tracker).result()
    with tracker:
        assert tracker.update([]).frame == 1


def test_close_frees_a_thread_that_waits():
    tracker = rfstrack.Tracker()
    stop(tracker)
    threading.Timer(0.2, tracker.close).start()
    with pytest.raises(rfstrack.Error):
        tracker.update([])


def test_close_by_a_signal_handler():
    with rfstrack.Tracker() as tracker:
        stop(tracker)
        with pytest.raises(rfstrack.Error, match="closed"), alarm(lambda *_: tracker.close(), 0.2):
            tracker.update([])


def test_crash_is_an_error_until_reset():
    with rfstrack.Tracker() as tracker:
        tracker.update([])
        os.kill(pid_of(tracker), signal.SIGKILL)
        for _ in range(2):
            with pytest.raises(rfstrack.Error, match="signal 9"):
                tracker.update(np.ones((5000, 4)))
        tracker.reset()
        assert tracker.update([]).frame == 1


@pytest.mark.parametrize(
    "body, message",
    [
        ("greet(); os.read(0, 99); sys.stderr.write('panic: first\\n' + 'x' * 10**7 + 'last'); sys.exit(2)", r"(?s)status 2\npanic: first.{,9000}last$"),
        ("greet(); os.read(0, 99); os.write(1, b'rfstrack'); sys.exit(3)", "status 3"),
        ("greet(); os.read(0, 99); os.write(1, b'hello'); time.sleep(600)", "not the protocol"),
        ("greet(version=2); time.sleep(600)", "version 2"),
    ],
)
def test_program_that_misbehaves(fake_program, body, message):
    fake_program(body)
    with pytest.raises(rfstrack.Error, match=message):
        rfstrack.Tracker().update([])


def test_missing_program(monkeypatch, tmp_path):
    monkeypatch.setenv("RFSTRACK_PROGRAM", str(tmp_path / "absent"))
    with pytest.raises(rfstrack.Error, match="cannot start .*absent"):
        rfstrack.Tracker()


def test_tracker_cannot_be_copied():
    with rfstrack.Tracker() as tracker, pytest.raises(TypeError, match="child process"):
        copy.copy(tracker)
