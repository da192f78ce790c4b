"""From bytes to text, without guessing a code page where the guess would change the text."""

import codecs
import json
import re
from collections.abc import Iterable
from itertools import islice, pairwise

from app.model.errors import InvalidInputError

# Windows code pages, each with the letters beyond ASCII of the languages that are written in it.
# Statistical detection alone is no use here: a schedule often has a handful of such letters.
_ALPHABETS = {
    "cp1252": (
        *("äöüßéø", "àâæçéèêëîïôœùûüø", "áéíñóúüºªø", "áâãàçéêíóôõúºªø", "àèéìòùø"),
        *("åäöæøéü", "éèëïöüø"),
    ),
    "cp1250": ("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíľňóôšťúýž", "áéíóöőúüű", "ăâîşţ", "čćđšž"),
    "cp1254": ("çğıİöşüâ",),
    "cp1251": ("".join(map(chr, [*range(0x430, 0x450), 0x451, 0x454, 0x456, 0x457, 0x491])),),
}
_SIGNS = set("\xa0€£§°±²³µ·\xd7½¼¾©®™№«»„“”\u2018\u2019\u2013—…•")
_SIGN_IN_WORD = re.compile(r"[^\W\d][„“”£§±²³«»½¼¾©®™…•]+[^\W\d]|[A-Za-z][³¼½¾][A-Za-z]")
_WORD = re.compile(r"[^\W\d_²³µ¼½¾ºª]+")
_SAMPLE_WORDS = 2000
_MARKS = (codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE, codecs.BOM_UTF32_BE)


def encodings_of(raw: bytes, stated: str | None) -> list[str]:
    """The encodings in which the file makes sense: one, unless it is ambiguous."""
    if stated and not raw.startswith(_MARKS):
        return [stated]
    unicode_form = json.detect_encoding(raw)
    if unicode_form != "utf-8":
        return [unicode_form]
    lenient = raw.decode("utf-8", "ignore")
    if len(lenient.encode()) == len(raw):
        return ["utf-8"]
    words = (word for word in raw.split() if not word.isascii())
    sample = b" ".join(word[:500] for word in islice(dict.fromkeys(words), _SAMPLE_WORDS))
    fitting = [page for page, abcs in _ALPHABETS.items() if _is_natural(sample, page, abcs)]
    # Names from several Western languages together can look like Czech.
    if "cp1252" not in fitting and _is_natural(sample, "cp1252", ["".join(_ALPHABETS["cp1252"])]):
        fitting.insert(0, "cp1252")
    if fitting:
        return fitting
    raise InvalidInputError.at(
        "",
        "the file is not UTF-8, and its code page cannot be told from its text; save it as "
        f"CSV UTF-8, or set the option encoding{_suggestion(raw)}",
    )


def decode(raw: bytes, encoding: str) -> str:
    try:
        return raw.decode(encoding).lstrip("\ufeff")
    except UnicodeError as error:
        at = f" at byte {error.start}" if isinstance(error, UnicodeDecodeError) else ""
        raise InvalidInputError.at(
            "", f"the file is not valid {encoding}{at}: it is cut short, or has another encoding"
        ) from None


def changed_characters(raw: bytes, page: str, other: str) -> str:
    """The characters of the file, read in code page `page`, that `other` reads differently."""
    pairs = (
        (bytes([byte]).decode(page, "replace"), bytes([byte]).decode(other, "replace"))
        for byte in set(raw)
    )
    return "".join(ours for ours, theirs in pairs if ours != theirs)


def _is_natural(sample: bytes, page: str, alphabets: Iterable[str]) -> bool:
    text = sample.decode(page, "replace")
    letters = {character for character in text if not character.isascii()} - _SIGNS
    if not any(letters <= set(abc + abc.upper()) for abc in alphabets):
        return False
    words = (word for word in _WORD.findall(text) if not word.isascii())
    return not _SIGN_IN_WORD.search(text) and all(_is_word(word, page) for word in words)


def _is_word(word: str, page: str) -> bool:
    foreign = sum(not letter.isascii() for letter in word)
    if page == "cp1251":
        return foreign == len(word) and (word.isupper() or word[1:] == word[1:].lower())
    capital_within = any(
        before.islower() and before != "ß" and letter.isupper() and not letter.isascii()
        for before, letter in pairwise(word)
    )
    return not capital_within and (foreign < len(word) or len(word) < 3)


def _suggestion(raw: bytes) -> str:
    from charset_normalizer import from_bytes  # Slow to import, and seldom needed.

    best = from_bytes(raw[: 2**16]).best()
    return f" (it may be {best.encoding})" if best else ""
