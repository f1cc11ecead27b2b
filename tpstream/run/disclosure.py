"""Tells the user where a proof depends on what their rules keep outside the states."""

from ..engine.control import Engine
from ..system.log import logger

#: The rules' variables are looked at whenever the steps have grown by this factor, and before a proof.
_GROWTH = 4

_INHERITED = (
    "An earlier search in this process has written to {names}, which the problem's rules read. A cache is harmless. "
    "A table of visited states must be emptied first, or the proof may be false."
)
_RESUMED = (
    "The problem's rules keep state in {names}, which a checkpoint does not hold. The proof holds if that is a cache, "
    "or a table of visited states that knows no more than it did at the save. Put anything else into the states."
)
_WORKERS = (
    "The problem's rules keep state in {names}, which workers do not share safely. The proof holds if that is a cache "
    "or a table of visited states. For anything else, use one worker."
)
_ALL_OPTIMA = (
    "The problem's rules keep state in {names}. If they skip a state that ties with one that they have seen, "
    "optima are missing."
)
_STOOD_DOWN = (
    "The rule auto does without its beams and rounds, because the problem's rules may keep state in {names}. "
    "The proof holds, but good solutions and bounds may come later. "
    'See "Rules that keep state" in the manual.'
)


class Disclosure:
    """Each sentence is logged once, as soon as it applies. A result that claims a proof has them as notes too."""

    def __init__(self, resumed: bool, has_workers: bool) -> None:
        self._resumed = resumed
        self._has_workers = has_workers
        self._next_look = 0
        self._said: dict[str, str] = {}

    def update(self, engine: Engine) -> None:
        watch, all_optima = engine.watch, engine.rules.all_optima
        claims_proof = engine.outcome() in ("complete", "gap")
        is_due = claims_proof or engine.tally.steps >= self._next_look
        if is_due and (self._resumed or self._has_workers or all_optima):
            self._next_look = _GROWTH * engine.tally.steps + 1
            watch.check()
        doubts = {
            _INHERITED: watch.inherited and not self._resumed,
            _RESUMED: watch.written and self._resumed,
            _WORKERS: watch.written and self._has_workers,
            _ALL_OPTIMA: watch.written and all_optima,
        }
        for template, applies in doubts.items():
            if applies:
                text = self._say_once(template, watch.written)
                if claims_proof:
                    engine.context.note(text)
        if engine.selection.has_stood_down and watch.suspects:
            self._say_once(_STOOD_DOWN, watch.written or watch.unseen)

    def _say_once(self, template: str, names: set[str]) -> str:
        if template not in self._said:
            self._said[template] = template.format(names=", ".join(sorted(names)))
            logger().warning(self._said[template])
        return self._said[template]
