"""Users' agents, sound and broken."""

import os
import threading

from tdg_engine import Agent, Play, Position, Roll


class First(Agent):
    def choose_play(self, view, roll):
        return view.position.legal_plays(roll)[0]


class Doubler(First):
    def choose_double(self, view):
        return True


class Crasher(Agent):
    def choose_play(self, view, roll):
        raise RuntimeError("=1+1 <script>alert(1)</script> \x1b[2J")


class Exiter(Agent):
    def choose_play(self, view, roll):
        os._exit(7)


class Hanger(Agent):
    def choose_play(self, view, roll):
        threading.Event().wait()


class Cheat(Agent):
    def choose_play(self, view, roll):
        return Play(Position.start().legal_plays(Roll(6, 6))[0].steps[:1] * 4, view.position)


class Chatterbox(First):
    def choose_play(self, view, roll):
        print("thinking aloud")
        return super().choose_play(view, roll)
