"""Who may use a way of OpenStreetMap, in which directions, and how fast.

The tags mean what wiki.openstreetmap.org says under Key:access, Key:oneway, Key:maxspeed and
Key:barrier.
"""

import math
import re
from collections.abc import Mapping
from typing import Literal, NamedTuple, TypeAlias

ProfileName: TypeAlias = Literal["car", "bicycle", "foot"]
Tags: TypeAlias = Mapping[str, str]

_REFUSALS = frozenset(
    [
        "no",
        "private",
        "agricultural",
        "forestry",
        "emergency",
        "psv",
        "bus",
        "military",
        "permit",
        "use_sidepath",
    ]
)
_INVITATIONS = frozenset(("yes", "designated", "permissive", "official", "destination"))
_WALKING, _FERRY = 5.0, 10.0
# Traffic is slower than its limit.
_SHARE_OF_MAXSPEED = 0.8
_UNITS = {"": 1, "km/h": 1, "kmh": 1, "kph": 1, "mph": 1.609344, "knots": 1.852}
# Limits that a country's law sets, as in "PT:urban". They are those of most countries.
_ZONES = {"walk": 7, "living_street": 10, "urban": 50, "rural": 90, "trunk": 100, "motorway": 120}
_SPEED = re.compile(r"(?:[a-z-]+:)?(?:zone:?)?(\d+(?:\.\d+)?) *(km/h|kmh|kph|mph|knots)?", re.ASCII)
_DURATION = re.compile(r"(?:(\d{1,4}):)?(\d{1,4})(?::(\d\d))?", re.ASCII)
_STREETS = [
    "primary",
    "secondary",
    "tertiary",
    "unclassified",
    "residential",
    "living_street",
    "service",
    "road",
]
_STREETS += [f"{kind}_link" for kind in _STREETS[:3]]
_WALLS = frozenset(("wall", "fence", "hedge", "retaining_wall", "ditch"))
_NARROWS = frozenset(("stile", "turnstile", "full-height_turnstile", "kissing_gate"))
_POSTS = frozenset(
    [
        "bollard",
        "block",
        "cycle_barrier",
        "chain",
        "jersey_barrier",
        "log",
        "debris",
        "planter",
        "bus_trap",
        "sump_buster",
        "motorcycle_barrier",
        "swing_gate",
    ]
)


class Profile(NamedTuple):
    """Speeds are in km/h."""

    modes: tuple[str, ...]  # The keys of access, the most specific first.
    speeds: Mapping[str, float]  # By the kinds of highway that it may use unless told otherwise.
    invited_speed: float  # On any other whose tags invite it.
    surfaces: Mapping[str, float]  # The most on each.
    barriers: frozenset[str]  # Those that stop it unless told otherwise.
    seconds_at_signals: float

    @property
    def is_a_vehicle(self) -> bool:
        return "vehicle" in self.modes

    @property
    def has_a_motor(self) -> bool:
        return "motor_vehicle" in self.modes


PROFILES: dict[ProfileName, Profile] = {
    "car": Profile(
        ("motorcar", "motor_vehicle", "vehicle", "access"),
        {"motorway": 90, "trunk": 85, "primary": 65, "secondary": 55, "tertiary": 40}
        | {"motorway_link": 45, "trunk_link": 40, "primary_link": 30, "secondary_link": 25}
        | {"tertiary_link": 20, "unclassified": 25, "residential": 25, "road": 20}
        | {"service": 15, "living_street": 10},
        10,
        dict.fromkeys(("gravel", "unpaved", "ground", "dirt", "grass", "sett"), 40)
        | {"cobblestone": 30, "sand": 20, "mud": 10},
        _WALLS | _NARROWS | _POSTS,
        2,
    ),
    "bicycle": Profile(
        ("bicycle", "vehicle", "access"),
        dict.fromkeys([*_STREETS, "trunk", "trunk_link", "cycleway"], 15)
        | {"track": 12, "path": 12},
        10,
        dict.fromkeys(("gravel", "unpaved", "ground", "dirt", "sett", "cobblestone"), 10)
        | dict.fromkeys(("grass", "sand", "mud"), _WALKING),
        _WALLS | _NARROWS,
        2,
    ),
    "foot": Profile(
        ("foot", "access"),
        dict.fromkeys([*_STREETS, "trunk", "trunk_link", "track", "path"], _WALKING)
        | dict.fromkeys(("footway", "pedestrian", "platform", "corridor"), _WALKING)
        | {"steps": 2.5},
        _WALKING,
        {},
        _WALLS,
        2,
    ),
}


def speeds_on(tags: Tags, profile: Profile) -> tuple[float, float]:
    """Along the way and against it. Zero where it may not go."""
    kind = tags.get("highway", "")
    if (
        kind in ("construction", "proposed", "abandoned", "razed")
        or tags.get("impassable") == "yes"
    ):
        return 0, 0
    if tags.get("area") == "yes" and profile.has_a_motor:
        return 0, 0
    is_invited = _access(tags, profile.modes[:-1]) in _INVITATIONS
    is_for_motors = tags.get("motorroad") == "yes" and not profile.has_a_motor
    if is_a_ferry(tags):
        usual = _FERRY * (is_invited or not profile.has_a_motor)
    elif kind in profile.speeds and not is_for_motors:
        usual = profile.speeds[kind]
    else:
        is_passable = kind != "" and not (kind == "steps" and profile.has_a_motor)
        usual = profile.invited_speed * (is_invited and is_passable)
    forward, backward = (
        _speed(tags, profile, usual, direction) if usual and is_open else 0
        for direction, is_open in zip(
            ("forward", "backward"), _directions(tags, profile), strict=True
        )
    )
    return forward, backward


def is_a_ferry(tags: Tags) -> bool:
    return tags.get("route") == "ferry" and "highway" not in tags


def seconds_of_a_crossing(tags: Tags) -> float | None:
    """A ferry's, as minutes, hours:minutes or hours:minutes:seconds."""
    match = _DURATION.fullmatch(tags.get("duration", "")) if is_a_ferry(tags) else None
    hours, minutes, seconds = map(int, match.groups("0")) if match else (0, 0, 0)
    return 3600 * hours + 60 * minutes + seconds or None


def seconds_at(tags: Tags, profile: Profile) -> float:
    """To pass a node. Infinite if it is not allowed."""
    if barrier := tags.get("barrier"):
        access = _access(tags, profile.modes)
        is_stopped = barrier in profile.barriers and tags.get("bollard") != "rising"
        if access in _REFUSALS or (is_stopped and access not in _INVITATIONS):
            return math.inf
    return profile.seconds_at_signals if tags.get("highway") == "traffic_signals" else 0


def maxspeed_of(text: str) -> float | None:
    """In km/h. Of several, the lowest."""
    limits = []
    for part in (each.strip() for each in text.lower().split(";")):
        if match := _SPEED.fullmatch(part):
            limits.append(float(match[1]) * _UNITS[match[2] or ""])
        else:
            limits.append(_ZONES.get(part.rpartition(":")[2], 0))
    return min((limit for limit in limits if 1 <= limit < 1000), default=None)


def _access(tags: Tags, modes: tuple[str, ...], direction: str = "") -> str | None:
    for mode in modes:
        if value := tags.get(f"{mode}:{direction}") or tags.get(mode):
            # A list allows what any of its items does.
            return min((each.strip() for each in value.split(";")), key=_REFUSALS.__contains__)
    return None


def _directions(tags: Tags, profile: Profile) -> tuple[bool, bool]:
    oneway = next(filter(None, (tags.get(f"oneway:{mode}") for mode in profile.modes)), None)
    if oneway is None and profile.is_a_vehicle:
        lanes = (tags.get(key, "") for key in ("cycleway", "cycleway:left", "cycleway:right"))
        if not profile.has_a_motor and any(lane.startswith("opposite") for lane in lanes):
            return True, True
        is_implied = tags.get("junction") in ("roundabout", "circular")
        oneway = tags.get(
            "oneway", "yes" if is_implied or tags.get("highway") == "motorway" else "no"
        )
    # A reversible road changes its direction over the day, so neither can be relied on.
    return (
        oneway not in ("-1", "reverse", "reversible"),
        oneway not in ("yes", "true", "1", "reversible"),
    )


def _speed(tags: Tags, profile: Profile, usual: float, direction: str) -> float:
    access = _access(tags, profile.modes, direction)
    if access in _REFUSALS:
        return 0
    if access == "dismount":
        return _WALKING
    limit = maxspeed_of(tags.get(f"maxspeed:{direction}") or tags.get("maxspeed", ""))
    if limit and profile.is_a_vehicle:
        usual = _SHARE_OF_MAXSPEED * limit if profile.has_a_motor else min(usual, limit)
    return min(usual, profile.surfaces.get(tags.get("surface", ""), math.inf))
