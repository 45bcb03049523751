"""What a feature's attributes say about whether it can still be used."""

import re
from collections.abc import Mapping
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

from outrider.formats import cells


class Verdict(IntEnum):
    """Of two, the higher holds."""

    UNSAID = 0
    INTACT = 1
    UNCLEAR = 2
    GONE = 3


class Condition(NamedTuple):
    verdict: Verdict
    quote: str = ""


# These settle it under any key, as in bridge=collapsed.
_DESTROYED = (
    r"destroy\w*|collaps\w*|(im|un|not |non )passable|washed (out|away)|detruite?|effondree?"
    r"|impraticable|destruid[oa]|colapsad[oa]|intransitable|distrutt[oa]|crollat[oa]|zerstort"
    r"|unpassierbar|yıkık|yıkılmıs|مدمر\w*|разрушен\w*|зруинован\w*"
)
_BARRED = (
    r"closed?|blocked|cut|flooded|submerged|under ?water|landslide|debris|damaged|broken|severe|major"
    r"|heavy|total|(not|non|un|in) ?(functional|operational|accessible|usable|open)|no access"
    r"|abandoned|disused|construction|proposed|planned|(non|not) motori[sz]ed|fermee?|coupee?|bloquee?"
    r"|endommagee?|cerrad[oa]|bloquead[oa]|cortad[oa]|danad[oa]|fechad[oa]|interditad[oa]|chius[oa]"
    r"|interrott[oa]|gesperrt|kapalı|kapali|putus|tertutup|مغلق\w*|закрыт\w*|перекрыт\w*"
)
_HEDGED = r"possibl\w+|slight\w*|negligible|minor|light\w*|partial\w*|partly"
_INTACT = (
    r"(no (visible )?|not |un)(damaged?|affected)|intact|(re ?)?open(ed)?|passable|cleared|repaired"
    r"|(fully )?(functional|operational)|good|fair|ouverte?|praticable|abiert[oa]|transitable"
    r"|abert[oa]|apert[oa]|offen|acık|acik|مفتوح\w*|открыт\w*"
)
_SAYS_NOTHING = r"not (applicable|analy[sz]ed|available)|unk|null|normal|ok|existing|active"

_STATE_KEY = re.compile(
    r"((road|rd|bridge|current|cur|operational|op|access|physical)_?)?"
    r"(status|condition|cond|passab\w+|practicab\w+|prac|functional\w*)|grading|main_damag\w*"
    r"|(damage|dmg)(_?(gra\w*|class\w*|level|lev|state|status|type|cat\w*))?"
    r"|etat|statut|estado|situacao|stato|zustand|durum|kondisi|الحالة|статус|состояние"
)
_GONE_IF_YES = re.compile(
    r"(is_|road_)?(impassable|closed|blocked|destroyed|collapsed|damaged?|flooded|washed_out"
    r"|abandoned|disused|razed|demolished|ruins)"
)
_GONE_IF_NO = re.compile(
    r"(is_)?(passable|open|accessible|usable|functional|motorable|operational)"
)
_ABOUT_PASSAGE = re.compile("passable|closed|open")
_LOST = re.compile(r"(destroyed|damaged|collapsed|razed|demolished)_(highway|bridge|tunnel)")
_OF_SOMETHING_ELSE = re.compile("sidewalk|cycleway|footway|shoulder|source|was_|old_")


_MENTION = re.compile(_DESTROYED)


def mentions_destruction(text: str) -> bool:
    return bool(_MENTION.search(text.lower() if text.isascii() else cells.folded(text)))


def condition(tags: Mapping[str, str]) -> Condition:
    """Keys are in lower case with underscores, and values are folded."""
    return max((_statement(*own) for own in tags.items()), default=Condition(Verdict.UNSAID))


@lru_cache(maxsize=10_000)
def _statement(key: str, value: str) -> Condition:
    verdict = _verdict(key, value)
    return Condition(verdict, f"{key}={value[:40]}" if verdict else "")


def _verdict(key: str, value: str) -> Verdict:
    words = re.sub(r"^\d+ ?- ?(?=\D)", "", value).replace("_", " ").replace("-", " ").rstrip(".!")
    if _OF_SOMETHING_ELSE.match(key) or cells.is_blank(value):
        return Verdict.UNSAID
    if _LOST.fullmatch(key):
        return Verdict.UNSAID if value == "no" else Verdict.GONE
    is_flag = _GONE_IF_YES.fullmatch(key) or _GONE_IF_NO.fullmatch(key)
    if is_flag:
        try:
            if cells.flag(value) == bool(_GONE_IF_YES.fullmatch(key)):
                return Verdict.GONE
            # A road that is not damaged may still be closed.
            return Verdict.INTACT if _ABOUT_PASSAGE.search(key) else Verdict.UNSAID
        except ValueError:
            pass
    if is_flag or _STATE_KEY.fullmatch(key):
        return _state(words)
    if not _has(_DESTROYED, words):
        return Verdict.UNSAID
    alone = re.fullmatch(
        rf"((completely|totally|road|bridge) )?({_DESTROYED})( road| bridge)?", words
    )
    return Verdict.GONE if alone else Verdict.UNCLEAR


def _state(words: str) -> Verdict:
    if re.fullmatch(_INTACT, words):
        return Verdict.INTACT
    if _has(_DESTROYED, words) or (_has(_BARRED, words) and not _has(_HEDGED, words)):
        return Verdict.GONE
    return Verdict.UNSAID if re.fullmatch(_SAYS_NOTHING, words) else Verdict.UNCLEAR


def _has(pattern: str, words: str) -> bool:
    return bool(re.search(rf"\b({pattern})\b", words))
