"""What a model-store entry says about itself. docs/warm-start.md describes the format."""

import json
from dataclasses import asdict, dataclass, field
from typing import Any

FORMAT_VERSION = 1
FEATURE_SET = "paper-21"
LARGEST_TOP_K = 32


class ModelError(Exception):
    """A model is missing, corrupt or incompatible. The message names it."""


@dataclass(frozen=True)
class Architecture:
    width: int = 192
    blocks: int = 3
    top_k: int = 16
    features: int = 21  # The first so many.
    # Lets each row see a summary of its problem, which also chooses the size of the duals. They are
    # as small as the gaps between low costs in some problems, and as large as the costs in others.
    context: bool = False

    def __post_init__(self) -> None:
        limits = {"width": 4096, "blocks": 64, "top_k": LARGEST_TOP_K, "features": 21}
        for name, largest in limits.items():
            if type(value := getattr(self, name)) is not int or not 1 <= value <= largest:
                raise ValueError(f"{name} is {value!r}, but must be from 1 to {largest}")


ARCHITECTURES = {"paper": Architecture(), "context": Architecture(width=64, context=True)}


@dataclass(frozen=True)
class Manifest:
    architecture: Architecture
    min_density: float  # The gate.
    training_command: str
    sha256: str = ""  # Of the weights' file.
    evaluation: dict[str, Any] = field(default_factory=dict)

    def to_json(self) -> str:
        fields = {
            "format_version": FORMAT_VERSION,
            "architecture": asdict(self.architecture),
            "feature_set": FEATURE_SET,
            "gate": {"min_density": self.min_density},
            "training_command": self.training_command,
            "sha256": self.sha256,
            "evaluation": self.evaluation,
        }
        return json.dumps(fields, indent=2) + "\n"

    @classmethod
    def from_json(cls, text: str) -> "Manifest":
        """Raises ValueError."""
        try:
            fields = json.loads(text)
            for name, known in (("format_version", FORMAT_VERSION), ("feature_set", FEATURE_SET)):
                if fields[name] != known:
                    raise ValueError(
                        f"its {name} is {fields[name]!r}; this warmlap reads {known!r}"
                    )
            return cls(
                Architecture(**fields["architecture"]),
                float(fields["gate"]["min_density"]),
                str(fields["training_command"]),
                str(fields["sha256"]),
                dict(fields["evaluation"]),
            )
        except KeyError as error:
            raise ValueError(f"its manifest has no {error}") from None
        except (TypeError, json.JSONDecodeError) as error:
            raise ValueError(f"its manifest is malformed: {error}") from None
