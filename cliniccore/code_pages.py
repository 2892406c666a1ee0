"""Telling Western European text from that of other code pages, which a file does not name."""

import re

# Bytes that are judged, from the first that is not ASCII.
_SAMPLE = 200_000
# The share of a text's non-ASCII stretches that may look foreign, if it is to count as Western.
_MOST_ODDITIES = 0.1

_ACCENTED = "À-ÖØ-öø-ÿŠšŽžŒœŸ"
_LETTER = f"[A-Za-z{_ACCENTED}]"
# Quotation marks, dashes, the ellipsis, the bullet and the no-break space.
_PUNCTUATION = "\u2018\u2019\u201c\u201d\u201e«»\u2013\u2014\u2026\u2022\u00a0"
# Signs that Western text hardly uses. In Japanese they are the first half of a character.
_RARE = "\u0192\u201a\u02c6\u02dc¤¦¨¬¯\u00b8"

_STRETCH = re.compile(r"[^\x00-\x7f]+")
_WORD = re.compile(rf"(?:[A-Za-z]|[^\x00-\x7f{_PUNCTUATION}])+")
_HAS_ACCENTED = re.compile(f"[{_ACCENTED}]")
_ODDITY = re.compile(
    "|".join(
        [
            # Japanese, and the code pages of DOS and the old Macintosh.
            rf"[{_RARE}](?={_LETTER}|[^\x00-\x7f])",
            rf"(?<={_LETTER})[\u201c\u201d\u201e\u2020\u2021\u2030](?={_LETTER})",
            r"[^\x00-\x7f][\u2020\u2021\u2030]",
            r"[a-z][ŠŽŒŸ]",
            # Central European letters, which come out as signs within a word.
            rf"(?<={_LETTER})[¹³£¥¿¡¾](?=[a-z{_ACCENTED}])",
            r"[aeiouy]³|£[a-zóê]{3}",
            # UTF-8, in a file that is not UTF-8 throughout.
            r"[ÂÃ][\u00a0-\u00ba¼-¿\u2030\u2013œŸ]|â€",
        ]
    )
)


def looks_western(data: bytes) -> bool:
    """Return whether the bytes make plausible text in Windows-1252.

    Western text has accented letters among plain ones, and signs such as ² or £ beside words. Read
    in the same way, other scripts give whole words of accented letters, or signs within words.
    """
    try:
        text = data.decode("cp1252")
    except UnicodeError:
        return False
    first = _STRETCH.search(text)
    if first is None:
        return True
    line_start = max(text.rfind("\n", 0, first.start()), first.start() - 100, 0)
    sample = text[line_start : line_start + _SAMPLE]
    oddities = len(_ODDITY.findall(sample))
    oddities += sum(_is_of_another_script(word) for word in _WORD.findall(sample))
    return oddities <= _MOST_ODDITIES * len(_STRETCH.findall(sample))


def _is_of_another_script(word: str) -> bool:
    """Return whether a word has more non-ASCII characters in a row than a Western one would."""
    if not _HAS_ACCENTED.search(word):
        return False
    longest = max(len(stretch) for stretch in _STRETCH.findall(word))
    if longest == len(word):
        return longest >= 3
    return longest >= 5  # Estonian and Icelandic have up to four
