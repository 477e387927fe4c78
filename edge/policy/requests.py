"""One crossing's requests, as a state machine over the signal and the tags' claims.

signal      call                  extend
walk        off                   off; the cap and each tag's turn begin anew
clear       off                   someone is on the road, and not sure to be off it before the shortest clear ends
dont_walk   someone is waiting    one of those is still there, or someone surely is; until the cap
unknown     someone is waiting    someone is on the road; until the cap, counted from when a clear would have ended
"""

import math

from edge.events import Request
from edge.policy.allowance import Allowance
from edge.profiles.site import Crossing
from edge.readings import SignalState
from edge.tracking.presence import Claim

_LONGEST_CLEAR_PACE = 0.6  # metres a second; no controller's own clearance allows for less
_NOTICE = 3.0  # seconds before the end of clear by which the controller must know


class Requests:
    def __init__(self, crossing: Crossing, cap: float, allowance: Allowance) -> None:
        self._crossing, self._cap, self._allowance = crossing, cap, allowance
        self.state: SignalState = "unknown"
        self.call = self.extend = False
        self.stranded = False  # someone may be on the road, and their time is up
        self._now = self._clear_ends = -math.inf
        self._deadline: float | None = None
        self._given: set[bytes] = set()  # the tags given time in this cycle

    def signal(self, time: float, state: SignalState, claims: list[Claim]) -> None:
        before, self.state = self.state, state
        if state == "walk":
            self._settle()
            self._deadline = None
            for claim in claims:
                if claim.waiting:
                    self._allowance.called(claim.tag)
        elif state == "clear":
            self._clear_ends = time + (self._crossing.clearance or 0) if before == "walk" else time
            self._deadline = self._deadline if before == "unknown" and self.extend else self._longest(time)
        elif state == "dont_walk":
            if before in ("walk", "clear"):
                self._given |= {claim.tag for claim in claims if claim.on_road}
                self._deadline = time + self._cap if self._open(time) else self._deadline
            elif not self.extend:
                self._deadline = time  # no clear has ended, so there is none to extend
        elif not self.extend:
            self._deadline = None

    def step(self, time: float, claims: list[Claim]) -> list[Request]:
        on_road = [claim for claim in claims if claim.on_road]
        allowed = [claim for claim in on_road if self._allowance.may_extend(claim.tag)]
        needy = {claim.tag for claim in allowed if self._needs_time(claim, time)}
        if self.state == "unknown":
            self._time_unknown(time, bool(needy))
        extend = bool(needy) and self._open(time)
        if extend:
            self._given |= needy
            for tag in needy if self.extend else ():
                self._allowance.extended(tag, time - self._now)
        elif not self._open(time):
            self._settle()
        cut_off = bool(needy) and self.extend and not extend
        self.stranded = cut_off or len(allowed) < len(on_road) or (self.stranded and bool(on_road))
        waiting = any(claim.waiting and self._allowance.may_call(claim.tag) for claim in claims)
        return self._ask(time, waiting and self.state in ("dont_walk", "unknown"), extend)

    def withdraw(self, time: float) -> list[Request]:
        return self._ask(time, False, False)

    def _ask(self, time: float, call: bool, extend: bool) -> list[Request]:
        changes = []
        if call != self.call:
            changes.append(Request(time, self._crossing.name, "call", call))
        if extend != self.extend:
            changes.append(Request(time, self._crossing.name, "extend", extend))
        self.call, self.extend, self._now = call, extend, time
        return changes

    def _needs_time(self, claim: Claim, time: float) -> bool:
        if self.state == "clear":
            return claim.tag in self._given or max(claim.across_by, time + _NOTICE) > self._clear_ends
        if self.state == "dont_walk":
            return claim.tag in self._given or claim.surely
        return self.state == "unknown"

    def _time_unknown(self, time: float, needed: bool) -> None:
        """With no signal to go by, a cycle is one unbroken extension; a capped one is followed by a pause."""
        if self._deadline is None:
            self._deadline = self._longest(time) if needed else None
        elif time >= self._deadline + self._cap or (not needed and time < self._deadline):
            self._settle()
            self._deadline = None

    def _longest(self, time: float) -> float:
        """The deadline while the end of clear is not known: some controllers stay in it for as long as we ask."""
        return time + (self._crossing.clearance or self._crossing.length / _LONGEST_CLEAR_PACE) + self._cap

    def _open(self, time: float) -> bool:
        return self._deadline is None or time < self._deadline

    def _settle(self) -> None:
        for tag in self._given:
            self._allowance.settle(tag)
        self._given.clear()
