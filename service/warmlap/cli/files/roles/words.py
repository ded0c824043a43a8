"""What headings and labels hint at. No list here is whole, so none decides against the values."""

import re
import unicodedata


def words_of(name: str) -> str:
    """In lower case, with no accents, and with a space wherever a word ends."""
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", name[:200])
    letters = "".join(
        k for k in unicodedata.normalize("NFKD", parted) if not unicodedata.combining(k)
    )
    return " ".join(re.findall(r"[^\W_]+", letters.casefold()))


class Hint:
    def __init__(self, words: str, before: str = "", after: str = "") -> None:
        self._form = re.compile(f"{before}({'|'.join(words.split())}){after}")

    def __call__(self, name: str) -> bool:
        return bool(self._form.fullmatch(words_of(name)))


_ANY_BEFORE, _ANY_AFTER = "(.* )?", "( .*)?"
_UNIT = "( (in )?(s|sec|seconds|m|meters|metres|km|mi|miles|min|mins|minutes|h|hours|eur|usd|gbp))?"

is_an_id = Hint(r"id ids no nr num number index idx code key name label unnamed\s0", _ANY_BEFORE)
is_a_row_key = Hint(
    "rows? from origin source src i who driver worker employee staff person agent courier van "
    "vehicle truck machine team student teacher nurse technician resource supplier plant fahrer "
    "mitarbeiter conducteur conductor",
    after="( (id|no|nr|index|idx|name|labels))?",
)
is_a_column_key = Hint(
    "cols? columns? to destination dest dst target j where job task order stop site customer shift "
    "project route depot store auftrag aufgabe tache tarea",
    after="( (id|no|nr|index|idx|name|labels))?",
)
is_the_cost = Hint("costs? kosten cout costo coste", after=_UNIT)
is_a_measure = Hint(
    "costs? weight distance dist score value price time duration minutes min hours seconds profit "
    "km miles meters metres length kosten dauer",
    _ANY_BEFORE,
    _UNIT,
)
is_a_remark = Hint("comments? notes? remarks? bemerkung(en)? kommentar notiz description status")
# Of a row or a column, beside its costs.
is_a_quantity = Hint(
    "supply demand capacity capacities available availability required qty quantity count age "
    "phone zip postcode rate priority rank angebot bedarf kapazitat slots seats places quota "
    r"stock requirements? (max|min)(imum)?\s(size|load|jobs|tasks|shifts|students|hours)"
)
# What each kind of list is called, in its own file or along a table's edge.
HEADS = {
    noun: Hint(names, _ANY_BEFORE, _ANY_AFTER)
    for noun, names in {
        "capacity": "capacity capacities room seats slots places quota max maximum most",
        "minimum": "min minimum least",
        "supply": "supply supplies stock available availability capacity output production "
        "angebot oferta offre",
        "demand": "demands? required requirements? needs? needed bedarf nachfrage demand[ae]",
        "priority": "priority bonus",
        "limit": "limit deadline",
        "class": "class type kind group zone",
    }.items()
}
is_a_choice = Hint(
    r"choices?\d* pref(erence)?s?\d* wish pick rank\d* \w*wahl \w*wunsch "
    "choix v(oe|œ)u opcion keuze",
    _ANY_BEFORE,
    _ANY_AFTER,
)
names_a_group = Hint(
    "team shift group crew staff department dept section region", _ANY_BEFORE, _ANY_AFTER
)
is_a_total = Hint(
    r"(sub|grand)?tota(l|ls|le|al|ux) sum summe summa suma somme soma gesamt\w* razem итого всего "
    "合計 合计 总计 "
    "average avg mean median mittel(wert)? durchschnitt moyenne promedio minimum maximum",
    _ANY_BEFORE,
    _ANY_AFTER,
)
# People have these names too.
may_be_a_total = Hint(
    "all min max best worst lowest highest cheapest overall media", after=_ANY_AFTER
)

is_a_latitude = Hint(
    r"\w*lat \w*latitu\w* breite\w* breedte\w* szerokosc enlem широта 纬度 緯度",
    _ANY_BEFORE,
    _ANY_AFTER,
)
is_a_longitude = Hint(
    r"\w*(lon|lng|long) \w*longitu\w* la(e)?nge(ngrad)? lengte\w* d.ugosc boylam долгота 经度 経度",
    _ANY_BEFORE,
    _ANY_AFTER,
)
PLANE = [Hint(axis, _ANY_BEFORE, _ANY_AFTER) for axis in ("x easting", "y northing", "z")]


def names_a_key(name: str) -> bool:
    return is_an_id(name) or is_a_row_key(name) or is_a_column_key(name)


def stem_of(name: str) -> str:
    """What "Job 1" and "Job 2" share, or "Van A" and "Van B"."""
    return re.sub(r"\d+|\b[a-z]$", "#", words_of(name))
