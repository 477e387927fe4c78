"""A unit's messages, written out as docs/mqtt.md gives them."""

import time

from edge.uplink.wire import encode

PLAN = {"crossing": [{"name": "north", "kerbs": [[0, 0], [12, 0]], "width": 4}], "array": None}


class Voice:
    def __init__(self, site="square", run="a", began=None, crossing="north"):
        """`began` is what the unit's own clock showed when the run began."""
        self.site, self.run, self.crossing, self.seq = site, run, crossing, 0
        self.began = time.time() - 100 if began is None else began

    def event(self, kind, uptime, **fields):
        self.seq += 1
        stamp = {"type": kind, "time": self.began + uptime, "run": self.run, "seq": self.seq, "uptime": uptime}
        return encode(self.site, stamp | ({} if kind == "health" else {"crossing": self.crossing}) | fields)

    def signal(self, uptime, state):
        return self.event("signal", uptime, state=state)

    def request(self, uptime, what, on):
        return self.event("request", uptime, what=what, on=on)

    def passage(self, uptime, **fields):
        usual = {"tag": "5ec2e7aa", "outcome": "across", "waited": 8, "duration": 10, "pace": 1.2, "overrun": 0}
        return self.event("passage", uptime, **usual | fields)

    def status(self, uptime=100, **fields):
        plan = PLAN | {"crossing": [PLAN["crossing"][0] | {"name": self.crossing}]}
        usual = {"type": "status", "time": self.began + uptime, "run": self.run, "online": True, "uptime": uptime}
        return encode(self.site, usual | {"version": "1.2.3", "plan": plan} | fields, retain=True)

    def position(self, x=6.0, tag="5ec2e7aa"):
        figures = {"along": x, "x": x, "y": 0.0, "speed": 1.0, "spread": 0.5, "confidence": 0.9, "eta": None}
        return encode(self.site, {"type": "position", "time": 1.0, "tag": tag, "crossing": self.crossing} | figures)

    def slow_cycle(self):
        """Someone waits 8 s and needs 24 s, of which 7 s come after a clear of 10 s."""
        return [
            self.signal(0, "dont_walk"),
            self.request(2, "call", True),
            self.request(2, "longer", True),
            self.signal(10, "walk"),
            self.request(10, "call", False),
            self.signal(17, "clear"),
            self.request(17, "extend", True),
            self.signal(27, "dont_walk"),
            self.passage(34, duration=24, pace=0.5, overrun=7),
            self.request(34, "extend", False),
        ]
