"""What a model-store entry says about itself. docs/warm-start.md describes the format."""

import json
import math
from dataclasses import asdict, dataclass, field
from typing import Any, ClassVar, TypeAlias

FORMAT_VERSION = 1


class ModelError(Exception):
    """A model is missing, corrupt or incompatible. The message names it."""


@dataclass(frozen=True)
class PaperArchitecture:
    feature_set: ClassVar[str] = "paper-21"
    width: int = 192
    blocks: int = 3
    top_k: int = 16
    features: int = 21  # The first so many.


@dataclass(frozen=True)
class RefiningArchitecture(PaperArchitecture):
    feature_set: ClassVar[str] = "paper-21-jump-13"
    jump_width: int = 32
    jump_blocks: int = 2


@dataclass(frozen=True)
class LandmarkArchitecture:
    feature_set: ClassVar[str] = "landmark-ladder-5"
    width: int = 16
    blocks: int = 1


Architecture: TypeAlias = PaperArchitecture | LandmarkArchitecture
ARCHITECTURES: dict[str, Architecture] = {
    "landmark": LandmarkArchitecture(),
    "paper": PaperArchitecture(),
    "refining": RefiningArchitecture(),
}
_LARGEST = {"width": 4096, "blocks": 64, "top_k": 32, "features": 21}
_LARGEST |= {"jump_width": 4096, "jump_blocks": 64}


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
            "feature_set": self.architecture.feature_set,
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
            if (version := fields["format_version"]) != FORMAT_VERSION:
                raise ValueError(
                    f"its format_version is {version!r}; this warmlap reads {FORMAT_VERSION}"
                )
            return cls(
                _architecture(fields["feature_set"], fields["architecture"]),
                _density(fields["gate"]["min_density"]),
                str(fields["training_command"]),
                str(fields["sha256"]),
                dict(fields["evaluation"]),
            )
        except KeyError as error:
            raise ValueError(f"its manifest has no {error}") from None
        except (TypeError, OverflowError, RecursionError, json.JSONDecodeError) as error:
            raise ValueError(f"its manifest is malformed: {error}") from None


def _density(given: Any) -> float:
    if not math.isfinite(density := float(given)):
        raise ValueError(f"its min_density is {density}, but must be finite")
    return density


def _architecture(feature_set: str, sizes: dict[str, Any]) -> Architecture:
    kinds = {each.feature_set: type(each) for each in ARCHITECTURES.values()}
    if feature_set not in kinds:
        raise ValueError(f"its feature_set is {feature_set!r}; this warmlap reads {list(kinds)}")
    architecture = kinds[feature_set](**sizes)
    for name, value in sizes.items():
        if type(value) is not int or not 1 <= value <= _LARGEST[name]:
            raise ValueError(f"{name} is {value!r}, but must be from 1 to {_LARGEST[name]}")
    return architecture
