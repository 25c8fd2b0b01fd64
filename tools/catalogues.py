"""Bring every `locale/*.po` up to date with the code beside it: `python -m tools.catalogues`.

Translations are kept, also of text that has moved to another folder. New text gets an empty entry,
which the tests refuse until it is filled.
"""

import ast
import io
from collections.abc import Iterator
from pathlib import Path

from babel.messages.catalog import Catalog, Message
from babel.messages.pofile import read_po, write_po

from prudens.schemas.translations import languages

ROOT = Path(__file__).parent.parent
PACKAGE = ROOT / "prudens"
# By function, the places of its arguments that are English text.
_TEXT_ARGUMENTS = {
    "t": [0],
    "self": [0],
    "translatable": [0],
    "Reason": [2],
    "Rule": [2, 3],
    "ResultTable": [1],
    "_table": [1],
}


def folders() -> list[Path]:
    """Return the folders that have a catalogue: the package, the system, models and examples."""
    patterns = (
        "prudens/system/__init__.py",
        "prudens/tasks/*/__init__.py",
        "examples/*/*/__init__.py",
    )
    inner = [path for pattern in patterns for path in ROOT.glob(pattern)]
    return [PACKAGE, *sorted(path.parent for path in inner)]


def messages_in(folder: Path) -> Iterator[Message]:
    """Yield the English text in a folder's code, but not that of inner folders with catalogues.

    Babel's own extractor would miss the calls within f-strings.
    """
    inner = [other for other in folders() if folder in other.parents]
    for path in sorted(folder.rglob("*.py")):
        if not any(other in path.parents for other in inner):
            tree = ast.parse(path.read_text(encoding="utf-8"))
            calls = [node for node in ast.walk(tree) if isinstance(node, ast.Call)]
            for call in sorted(calls, key=lambda node: (node.lineno, node.col_offset)):
                yield from _messages_of(call)


def _messages_of(call: ast.Call) -> Iterator[Message]:
    name = getattr(call.func, "id", None) or getattr(call.func, "attr", "")
    texts = [each.value.strip() if _is_text(each) else "" for each in call.args]
    if name == "plural" and all(texts[:2]):
        yield Message((texts[0], texts[1]))
    elif name == "within" and all(texts):
        yield Message(texts[1], context=texts[0])
    for place in _TEXT_ARGUMENTS.get(name, []):
        if place < len(texts) and texts[place]:
            yield Message(texts[place])


def _is_text(node: ast.expr) -> bool:
    return isinstance(node, ast.Constant) and isinstance(node.value, str)


def read_catalogues(language: str) -> dict[Path, Catalog]:
    paths = [folder / "locale" / f"{language}.po" for folder in folders()]
    return {path: read_po(io.BytesIO(path.read_bytes())) for path in paths if path.exists()}


def updated_catalogues() -> dict[Path, str]:
    """Return the text that each catalogue should have."""
    texts = {}
    for language in languages()[1:]:
        entries = [entry for each in read_catalogues(language).values() for entry in each]
        known = {(entry.id, entry.context): entry.string for entry in entries if entry.string}
        for folder in folders():
            catalogue = Catalog(language)
            for each in messages_in(folder):
                catalogue.add(each.id, known.get((each.id, each.context)), context=each.context)
            written = io.BytesIO()
            write_po(written, catalogue, width=100, no_location=True, omit_header=True)
            header = _header(language, catalogue.plural_forms)
            texts[folder / "locale" / f"{language}.po"] = header + written.getvalue().decode()[:-1]
    return texts


def _header(language: str, plural_forms: str) -> str:
    """Write a header with no dates, so that an unchanged catalogue stays the same file."""
    fields = {
        "Language": language,
        "Content-Type": "text/plain; charset=utf-8",
        "Plural-Forms": plural_forms,
    }
    return 'msgid ""\nmsgstr ""\n' + "".join(f'"{k}: {v}\\n"\n' for k, v in fields.items()) + "\n"


if __name__ == "__main__":
    for path, text in updated_catalogues().items():
        path.parent.mkdir(exist_ok=True)
        path.write_text(text, encoding="utf-8", newline="\n")
