"""A run's identity. Stored campaigns depend on it: any change here makes them forget their results."""

from hashlib import sha256

from ..doe.model import Inputs, Value

ID_LENGTH = 32


def run_id(model: str, version: str, inputs: Inputs, replicate: int = 0) -> str:
    """A hash of the model's name, its version and a run's complete inputs, in whatever order they come.

    A study that asks for replicates numbers them from 0, which makes each a run of its own.
    """
    text = ascii([model, version, replicate, [(name, _canonical(inputs[name])) for name in sorted(inputs)]])
    return sha256(text.encode()).hexdigest()[:ID_LENGTH]


def _canonical(value: Value) -> str:
    """One text for 6 and 6.0, and for 0.3 and 0.1 + 0.2, so that a refined range finds its old levels."""
    if isinstance(value, str):
        return f"'{value}"
    return str(int(value)) if value == int(value) else f"{value:.15g}"
