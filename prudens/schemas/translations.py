"""The gettext catalogues: a `locale` folder in the core, in each model and in each plug-in.

They are read from their `.po` sources, so there is no compiled copy to fall out of date.
"""

import io
from functools import cache
from gettext import NullTranslations
from pathlib import Path

SOURCE_LANGUAGE = "en"
_PACKAGE = Path(__file__).parent.parent
_plugin_folders: list[Path] = []


def translatable(text: str) -> str:
    """Mark English text for the catalogues, where it is defined before its reader is known."""
    return text


def add_catalogues(folder: Path) -> None:
    """Make a plug-in's `locale` folder known. It cannot change Prudens's own translations."""
    if folder not in _plugin_folders:
        _plugin_folders.append(folder)
        translations.cache_clear()


def languages() -> list[str]:
    """Return the languages that Prudens is written in or translated into."""
    found = {path.stem.partition("_")[0] for path in (_PACKAGE / "locale").glob("*.po")}
    return [SOURCE_LANGUAGE, *sorted(found)]


@cache
def translations(locale: str) -> NullTranslations:
    """Return every catalogue of a locale as one. `es_MX.po` comes before `es.po`."""
    language = locale.partition("_")[0]
    if language == SOURCE_LANGUAGE:
        return NullTranslations()
    from babel.messages.mofile import write_mo
    from babel.messages.pofile import read_po
    from babel.support import Translations

    folders = [*sorted(_PACKAGE.glob("**/locale")), *_plugin_folders]
    first = NullTranslations()
    for folder in folders:
        for name in dict.fromkeys([locale, language]):
            if (path := folder / f"{name}.po").exists():
                compiled = io.BytesIO()
                with path.open("rb") as source:
                    write_mo(compiled, read_po(source))
                compiled.seek(0)
                first.add_fallback(Translations(compiled))
    return first
