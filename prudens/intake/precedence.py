"""The order of precedence among files: where two give the same rows, the later wins."""

import re
from collections.abc import Iterator, Sequence

from prudens.intake.paths import captures
from prudens.intake.source import ENDINGS, Source
from prudens.schemas.names import fold
from prudens.schemas.notes import Note
from prudens.schemas.reasons.intake import UNMATCHED_PATTERN
from prudens.schemas.settings.intake import IntakeSettings

_EARLY = re.compile(
    "drafts?|prelim(?:inary?)?|provisional|provisori[oa]|borrador|rascunho|orig|original(?:s|es)?"
    "|old|viej[oa]|anterior|antig[oa]|initial|inicial"
)
_LATE = re.compile(
    r"corr|corre[cg]\w+|corrigid[oa]s?|rev|revis\w+|fix(?:e[sd])?|patch(?:es)?|parches?|amend\w*"
    r"|resubmi\w+|restated|rec?tifica\w+|reenvi\w+|updated?|actualizad[oa]|atualizad[oa]"
    r"|new|nuev[oa]|nov[oa]|final|definitiv[oa]"
)
_VERSION = re.compile("v|ver|vers(?:ion|ao)")
_ENDING = re.compile(rf"(?i){ENDINGS}(?=$|[/\[ ])")
# A word, or a number with the bracket that marks a browser's or a desktop's copy.
_TOKEN = re.compile(r"\(\d{1,3}\)|\d+|[^\W\d_]+")
# Past this, a number after a word such as `rev` is a year or a date.
_MOST_VERSION_DIGITS = 2


def in_order(sources: Sequence[Source], settings: IntakeSettings) -> list[Source]:
    """Sort sources by name, with those that the settings list last."""

    def stated(source: Source) -> int:
        places = enumerate(settings.precedence, 1)
        return max((place for place, pattern in places if matches(pattern, source)), default=0)

    return sorted(sources, key=lambda source: (stated(source), name_order(source.name)))


def name_order(name: str) -> tuple[object, ...]:
    """Return a key that sorts names as a person would: by subject, and then by stage and version.

    So `06_draft`, `06`, `06 (2)`, `06_v10`, `06-final` and `07` come in that order.
    """
    subject: list[tuple[bool, int, str]] = []
    stage, versions, numbered = 0, [], False
    for token in map(fold, _TOKEN.findall(_ENDING.sub("", name))):
        is_version = token.isdecimal() and numbered and len(token) <= _MOST_VERSION_DIGITS
        step = bool(_LATE.fullmatch(token)) - bool(_EARLY.fullmatch(token))
        numbered = bool(step or _VERSION.fullmatch(token))
        stage += step
        if is_version or token.startswith("("):
            versions.append(int(token.strip("()")))
        elif not numbered:
            subject.append((False, int(token), "") if token.isdecimal() else (True, 0, token))
    return subject, stage, versions, name


def matches(pattern: str, source: Source) -> bool:
    """Tell whether a path from `data/` names a source, its file, or a folder that holds it."""
    path = pattern.replace("\\", "/").removeprefix("data/").rstrip("/")
    tried = [(path, source.name), (path, source.file), (f"{path}/**", source.file)]
    return any(captures(*pair) is not None for pair in tried)


def unmatched_patterns(sources: Sequence[Source], settings: IntakeSettings) -> Iterator[Note]:
    for setting, patterns in (("precedence", settings.precedence), ("patches", settings.patches)):
        for pattern in patterns:
            if not any(matches(pattern, source) for source in sources):
                yield UNMATCHED_PATTERN.note(pattern, setting=setting)
