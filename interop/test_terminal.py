"""`show --play` in a terminal, under a real shell's job control."""

import os
import pty
import re
import select
import signal
import time
import unittest

from support import BINARY, ROOT

TAKE, GIVE_BACK = "\x1b[?1049h\x1b[?25l", "\x1b[?25h\x1b[?1049l"
CTRL_C, CTRL_Z = "\x03", "\x1a"
PROMPT = "ready>"


class Playback(unittest.TestCase):
    def setUp(self):
        variables = {"PS1": PROMPT, "TERM": "dumb", "HISTFILE": "", "PATH": os.environ["PATH"]}
        variables |= {"PIXFERRY": str(BINARY), "ART": str(ROOT / "examples/art/ferry.px")}
        shell, self.terminal = pty.fork()
        if shell == 0:
            # A test run in the background inherits these as ignored.
            for number in (signal.SIGINT, signal.SIGTSTP):
                signal.signal(number, signal.SIG_DFL)
            # With -b, it tells of a change in a job at once.
            os.execvpe("bash", ["bash", "--norc", "--noprofile", "-b", "-i"], variables)
        self.addCleanup(os.waitpid, shell, 0)
        self.addCleanup(os.close, self.terminal)
        self.unread = b""
        self.until(PROMPT)

    def type(self, keys):
        os.write(self.terminal, keys.encode())

    def until(self, wanted):
        """What the terminal is sent from here on, up to and with `wanted`."""
        deadline = time.monotonic() + 60
        while wanted.encode() not in self.unread:
            if not select.select([self.terminal], [], [], max(0, deadline - time.monotonic()))[0]:
                self.fail(f"no {wanted!r} after {self.unread[-300:]!r}")
            self.unread += os.read(self.terminal, 1 << 16)
        before, found, self.unread = self.unread.partition(wanted.encode())
        return (before + found).decode()

    def play(self, options=""):
        self.type(f'"$PIXFERRY" show "$ART" --play {options}\n')
        self.until(TAKE)

    def suspend(self):
        """Presses Ctrl-Z, and gives what was sent before the shell spoke."""
        self.type(CTRL_Z)
        sent = self.until("Stopped")
        self.assertIn(GIVE_BACK, sent)
        self.until(PROMPT)
        return sent

    def test_frames_count_from_0(self):
        self.play("--frames 0-2 --loop 1")
        self.assertEqual(re.findall(r"frame (\d+) \(0 to 2\)", self.until(GIVE_BACK)), ["0", "1", "2"])

    def test_ctrl_z_gives_the_terminal_back_and_fg_goes_on(self):
        self.play()
        self.until("frame 1 ")
        for _ in range(2):
            sent = self.until("Ctrl-C stops") + self.suspend()
            shown = re.findall(r"frame (\d+) ", "frame 1 " + sent)[-1]
            self.type("fg\n")
            self.until(TAKE)
            self.assertIn(f"frame {shown} ", self.until("(0 to"))
            self.until("frame 1 ")
        self.type(CTRL_C)
        self.assertIn(GIVE_BACK, self.until(PROMPT))

    def test_it_draws_nothing_in_the_background_and_can_be_killed_there(self):
        self.play()
        self.suspend()
        self.type("bg\n")
        self.assertNotIn("\x1b", self.until("Stopped"))
        self.type("kill %1\n")
        self.assertNotIn("\x1b", self.until("Done"))

    def test_the_time_limit_gives_the_terminal_back_before_it_speaks(self):
        self.play("--max-time 4")
        self.assertIn(GIVE_BACK, self.until("stopped after 4 s"))
