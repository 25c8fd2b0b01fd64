"""Which files, sheets and members of `data/` belong to which dataset."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path, PurePosixPath

from prudens.intake.faults import Fault, Refused, naming, refusal
from prudens.intake.formats.containers import Content, members
from prudens.intake.formats.workbook import sheets
from prudens.intake.layouts import find_layout, open_table
from prudens.intake.paths import captures, files_under, is_clutter, matching_files
from prudens.intake.precedence import in_order, unmatched_patterns
from prudens.intake.source import ENDINGS, READER_VERSION, Options, Source
from prudens.schemas.datasets import BALANCE_SHEETS, DATASETS, INTERBANK_EXPOSURES
from prudens.schemas.names import fold, suggestion
from prudens.schemas.notes import Note, listing
from prudens.schemas.reasons.intake import (
    ASSUMED_VALUE,
    UNKNOWN_FILE,
    UNMATCHED_SOURCE,
    UNREAD_PARTS,
)
from prudens.schemas.settings import Settings
from prudens.schemas.settings.intake import Conventions, SourceSettings

_ENDING = re.compile(f"(?i){ENDINGS}$")
# What may lie in a dataset's folder without being data.
_DOCUMENT = re.compile(
    r"(?i)(readme|leeme|léeme|license).*"
    r"|.*(\.(pdf|docx?|pptx?|rtf|md|html?|png|jpe?g|bak|old|tmp|part|crdownload|log|toml|py|r|lnk)|~)"
)
# An entry that matches a file, and the columns that the file's name fills.
_Claim = tuple[SourceSettings, dict[str, str]]


def find_sources(
    project_folder: Path, settings: Settings
) -> tuple[list[Source], list[Note], list[Fault]]:
    """Return the tables to read, in order of precedence, notes on the rest, and any faults."""
    search = _Search(project_folder / "data", settings)
    mapped: dict[str, list[_Claim]] = {}
    for entry in settings.sources:
        found = list(matching_files(search.data, entry.path))
        for name, constants in found:
            if not _DOCUMENT.fullmatch(PurePosixPath(name).name) or entry.path.endswith(name):
                mapped.setdefault(name, []).append((entry, constants))
        if not found and re.search(r"[*?{]", entry.path):
            search.notes.append(UNMATCHED_SOURCE.note(entry.path))
        elif not found and not (search.data / entry.path).is_dir():
            remedy = "Correct `path` in [[sources]]; it starts from the data folder"
            search.faults.append(Fault(entry.path, None, None, "there is no such file", remedy))
    for name in sorted({*files_under(search.data), *mapped}):
        try:
            with naming(name):
                search.add_file(name, mapped.get(name, []))
        except Refused as refused:
            search.faults += refused.faults
    sources = in_order(_with_unique_names(search.all_sources()), settings.intake)
    return sources, [*search.notes, *unmatched_patterns(sources, settings.intake)], search.faults


class _Search:
    def __init__(self, data: Path, settings: Settings) -> None:
        self.data, self.settings, self.datasets = data, settings, settings.known_datasets
        self.sources: list[tuple[SourceSettings, Source]] = []
        self._file = ""
        self.notes: list[Note] = []
        self.faults: list[Fault] = []

    def all_sources(self) -> list[Source]:
        tables = Counter(id(entry) for entry, _ in self.sources)
        return [
            replace(source, options=source.options | {"shares_ignore": True})
            if entry.ignore and tables[id(entry)] > 1
            else source
            for entry, source in self.sources
        ]

    def add_file(self, name: str, claims: list[_Claim]) -> None:
        self._file = name
        if re.search("[\ud800-\udfff]", name):
            raise refusal("the file's name is not valid text", "Rename it")
        dataset = _dataset_of(name, self.datasets)
        if not claims and dataset:
            claims = [(SourceSettings(path=name, dataset=dataset), {})]
        # An entry may be for the dataset of a plug-in that is missing.
        claims = [claim for claim in claims if claim[0].dataset in self.datasets]
        if not claims:
            self.notes.append(UNKNOWN_FILE.note(name))
        elif unread := self._add_parts(name, claims):
            self.notes.append(UNREAD_PARTS.note(name, names=listing(unread, 12)))

    def _add_parts(self, name: str, claims: list[_Claim]) -> list[str]:
        """Add the file's tables, and return the sheets and members that are not read."""
        content = Content(self.data / name, None, self.settings.intake.max_unpacked_gb)
        inside = members(content.path) if content.kind() == "zip" else None
        if inside is None:
            return self._add_tables(name, content, claims)
        inside = [member for member in inside if not is_clutter(member)]
        data = [m for m in inside if not _DOCUMENT.fullmatch(PurePosixPath(m).name)]
        unread = []
        chosen = _claims_by_part("member", claims, inside, data, self.datasets)
        for member in inside:
            if member in chosen:
                part = replace(content, member=member)
                unread += self._add_tables(f"{name}/{member}", part, chosen[member])
            else:
                unread.append(member)
        return unread

    def _add_tables(self, name: str, content: Content, claims: list[_Claim]) -> list[str]:
        title = _stem(PurePosixPath(name).name)
        if content.kind() not in ("zip", "xls"):
            for claim in claims:
                if claim[0].sheet:
                    raise refusal("the file is not a workbook", "Remove `sheet` from [[sources]]")
                self._add(name, content, claim, title=title)
            return []
        found = sheets(content)
        visible = [sheet for sheet, shown in found.items() if shown]
        chosen = _claims_by_part("sheet", claims, list(found), visible, self.datasets)
        for sheet, own in chosen.items():
            for claim in own:
                among = (
                    not claim[0].sheet and len(chosen) > 1 and not _dataset_of(sheet, self.datasets)
                )
                self._add(
                    f"{name}[{sheet}]" if len(found) > 1 else name,
                    content,
                    claim,
                    sheet=sheet,
                    title=sheet if len(visible) > 1 else title,
                    may_be_prose=among,
                )
        return [sheet for sheet in found if sheet not in chosen]

    def _add(self, name: str, content: Content, claim: _Claim, **found: object) -> None:
        entry, captured = claim
        general = self.settings.intake.model_dump(include=set(Conventions.model_fields))
        own = entry.model_dump(exclude={"path", "member"}, exclude_none=True)
        options = Options(
            **general
            | own
            | {
                "missing": [*general["missing"], *entry.missing],
                "constants": entry.constants | captured,
                "member": content.member,
            }
            | found
        )
        if not options.max_rejected_share:
            options = options.model_copy(update={"max_rejected_share": None})
        if not _title_matters(content, options):
            options = options.model_copy(update={"title": None})
        stated = options.model_dump(mode="json", exclude={"dataset"}, exclude_defaults=True)
        stated["reader"] = READER_VERSION
        source = Source(
            name, content.path, entry.dataset, stated, content.max_unpacked_gb, self._file
        )
        if all(source != other for _, other in self.sources):
            self.sources.append((entry, source))


def _claims_by_part(
    setting: str, claims: list[_Claim], parts: list[str], usual: list[str], datasets: Iterable[str]
) -> dict[str, list[_Claim]]:
    """Return the entries that apply to each sheet or member.

    An entry that names no sheet or member takes those named after its dataset, or else those
    that are named after none.
    """
    named = {part: dataset for part in usual if (dataset := _dataset_of(part, datasets))}
    chosen: dict[str, list[_Claim]] = {}
    for entry, captured in claims:
        pattern = getattr(entry, setting)
        if pattern:
            found = {p: more for p in parts if (more := captures(pattern, p)) is not None}
        elif entry.dataset in named.values():
            found = {part: {} for part, dataset in named.items() if dataset == entry.dataset}
        else:
            found = {part: {} for part in usual if part not in named}
        if not found:
            remedy = suggestion(pattern or "", parts).rstrip(".")
            raise refusal(f"there is no {setting} '{pattern or entry.dataset}'", remedy)
        for part, more in found.items():
            chosen.setdefault(part, []).append((entry, captured | more))
    return chosen


def _stem(name: str) -> str:
    return _ENDING.sub("", name)


def _dataset_of(name: str, datasets: Iterable[str]) -> str | None:
    top, *below = PurePosixPath(name).parts or [""]
    if below and _DOCUMENT.fullmatch(below[-1]):
        return None
    wanted = re.sub("[-_]", "", fold(top if below else _stem(top)))
    return next((dataset for dataset in datasets if dataset.replace("_", "") == wanted), None)


def _title_matters(content: Content, options: Options) -> bool:
    """Tell whether the file's name bears on its rows.

    If not, renaming it does not read it again.
    """
    dataset = DATASETS[options.dataset]
    may = dataset.wide or dataset in (BALANCE_SHEETS, INTERBANK_EXPOSURES)
    if not may or _dataset_of(options.title or "", [*DATASETS, dataset.name]):
        return False
    if options.sheet:
        return True
    try:
        untitled = options.model_copy(update={"title": None})
        layout = find_layout(open_table(content, untitled), untitled)
    except Refused:
        return True
    if layout is None or layout.matrix or layout.accounts:
        return True
    return any(note.reason == ASSUMED_VALUE.code for note in layout.notes)


def _with_unique_names(sources: list[Source]) -> list[Source]:
    """Give each source its own name, since one sheet may feed two datasets, or one twice."""
    counts, seen = Counter(source.name for source in sources), Counter[tuple[str, str]]()
    named = []
    for source in sources:
        seen[source.name, source.dataset] += 1
        nth = seen[source.name, source.dataset]
        suffix = f" ({source.dataset})" + (f" {nth}" if nth > 1 else "")
        named.append(replace(source, name=source.name + suffix * (counts[source.name] > 1)))
    return named
