"""Where a command saves unless it is told."""

import re

from ..values.codec import digest
from .identity import Identity

_DIGITS = 8
_LONGEST_LABEL = 80


class DefaultNames:
    """A name is a label, which comes from the input's name, and a digest of the problem and the question."""

    def __init__(self, label: str, identity: Identity) -> None:
        self._identity = identity
        label = re.sub(r"[^A-Za-z0-9_.-]+", "_", label).lstrip(".-")[:_LONGEST_LABEL]
        self._prefix = f"checkpoints/{label}-all-" if identity["options"]["all_optima"] else f"checkpoints/{label}-"

    @property
    def name(self) -> str:
        """It leaves out the user's code, which the snapshot checks."""
        attributes = self._identity.get("attributes") or {}
        return self.name_for(self._identity["fingerprint"], sorted(attributes.items()) or "")

    def name_for(self, fingerprint: str, more: object) -> str:
        identity, options = self._identity, self._identity["options"]
        code = digest(
            [identity["family"], identity["method"], fingerprint, options["all_optima"], options["cutoff"], more]
        )
        return f"{self._prefix}{code[:_DIGITS]}.tps"

    @property
    def pattern(self) -> str:
        """For `glob`: the names with this label and any digest."""
        return f"{self._prefix}{'[0-9a-f]' * _DIGITS}.tps"
