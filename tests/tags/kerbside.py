"""A gate and tags that talk to each other, with the test playing the tracker."""

from edge.profiles.site import Site
from edge.sim.ether import Burst, Ether
from edge.sim.nodes import IdealTag
from edge.tags.gate import Gate
from edge.tags.issuer import Issuer
from fw_dash7.coding import burst
from fw_dash7.frame import Frame

ISSUER = Issuer.new(bytes(range(16)), 264)
CLOCK = 123_456_789_012.0
CROSSINGS = {
    "left": [[-30, 30], [-18, 30]],
    "right": [[18, 30], [30, 30]],
    "behind": [[60, 60], [90, 60]],  # its first kerb is in line with the second of `right`
}


def site(*names, channel=120, accept="authenticated", **tags):
    crossings = [{"name": name, "kerbs": CROSSINGS[name]} for name in names or ["left"]]
    dash7 = {"channel": channel, "accept": accept}
    return Site.model_validate({"array": {"position": [0, 0, 8]}, "dash7": dash7, "tags": tags, "crossing": crossings})


class Kerbside:
    """Beacons go out as from a stock modem. `placed` is what the tracker says of every tag."""

    def __init__(self, place=None, tags=1, issuer=ISSUER):
        self.site, self.ether, self.time = place or site(), Ether(0), 0.0
        self.placed, self.distance, self.late = ("left", "waiting", -1.0), 5.0, 0.0
        self.admitted, self.events = [], []
        self.tags = [
            IdealTag(str(n), ISSUER.tag(["time", "light"], bytes([n])), self.ether, self.where, n * 0.37 % 1)
            for n in range(tags)
        ]
        self.tag, self._heard = self.tags[0], 0
        self.start_unit(issuer)

    def where(self, time):
        return self.distance, 0.0

    def start_unit(self, issuer=ISSUER):
        self.gate = Gate(self.site, issuer.site(1).key, CLOCK + 1e6 * self.time)
        self.signal("dont_walk", *(crossing.name for crossing in self.site.crossings))

    def signal(self, state, *names):
        for name in names or ["left"]:
            self.gate.signal(self.time, name, state)

    def sent(self, since=0.0):
        return [sent for sent in self.ether.bursts if sent.sender != "unit" and sent.time >= since]

    def run(self, seconds):
        for _ in range(round(seconds * 4)):
            self.time += 0.25
            while (tag := min(self.tags, key=lambda tag: tag.time)).time < self.time:
                tag.act()
            for sent in self.ether.bursts[self._heard :]:
                alone = len(self.ether.during(sent.time, sent.end, sent.channel)) == 1
                if sent.sender != "unit" and alone and (caller := self.gate.admit(sent.time, sent.frame)):
                    self.admitted.append((sent.time, caller))
                    self.gate.place(sent.time, caller.id, *self.placed)
            self._heard = len(self.ether.bursts)
            self.events += self.gate.advance(self.time)
            for payload in self.gate.due(self.time):
                data = burst(Frame(payload, b"modem123").pack(), fec=False)
                self.ether.bursts.append(Burst("unit", self.time + self.late, 264, data, 2, (0.0, 0.0)))
        return self
