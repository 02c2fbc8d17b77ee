"""Guesses which Windows code page a text is in, by whether its letters are those of one language."""

import codecs
import re
from statistics import fmean

_LATIN_ALPHABETS = {
    "cp1252": ("äöüßé", "àâæçéèêëîïôœùûüÿ", "áéíñóúü", "áàâãçéêíóôõú", "àèéìòù", "åæøäöé", "áðéíóúýþæö", "äöõüšž"),
    "cp1250": ("ąćęłńóśźż", "čćđšž", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "ăâîşţ", "äöüß"),
    "cp1254": ("çğıöşüâîû",),
}
# These share their bytes, so each has its letters from the commonest down, and the spellings that it never has.
_OTHER_ALPHABETS = {
    "cp1251": ("оеаинтсрвлкмдпуяыьгзбчйхжшюцщэфіъёїєґјљњђћџ", "[а-я][А-Я]|\\b[ьъыЬЪЫ]\\w"),
    "cp1253": ("αοιετνσρηκπμυλςίάέόγδωήχθύφώβξζψϊϋΐΰ", "[α-ω][Α-Ω]|ς\\w|σ\\b|\\b\\w[α-ω]{3,}\\b|[ά-ίό-ώ]\\w*[ά-ίό-ώ]"),
    "cp1255": ("יוהלרמאתבנשעםדקחפסכגןטצזךףץ", "[ךםןףץ]\\w|\\w[כמנ]\\b"),
}
_EAST_ASIAN_PAGES = ("shift_jis", "gbk", "big5", "euc_kr")
_TWO_EAST_ASIAN_LETTERS = re.compile("[\u3040-\u30ff\u4e00-\u9fff\uac00-\ud7a3]{2}")
_SIGNS = frozenset("°µ§²×±·«»–—„“”‘’…€©®№₪׳״\N{NO-BREAK SPACE}")
_ASCII = bytes(range(128))
_TURKISH_ONLY = re.compile("[ıİşŞ]")
_SAMPLE_BYTES = 1 << 16
_TWO_FOREIGN_LETTERS = re.compile(rb"[\xc0-\xff](?=[\xc0-\xff])")
_BESIDE_ASCII_LETTER = re.compile(rb"[\xc0-\xff](?=[A-Za-z])|[A-Za-z](?=[\xc0-\xff])")

USUAL_PAGES = (*_LATIN_ALPHABETS, *_OTHER_ALPHABETS)


def likely_pages(data: bytes, offset: int) -> list[str]:
    """Return one page if the letters settle it, and else those that fit alike, which may be none.

    `offset` is that of the first byte beyond ASCII.
    """
    high_bytes = bytes(set(data.translate(None, _ASCII)))
    sample = data[max(offset - 1, 0) : offset + _SAMPLE_BYTES]
    if len(_TWO_FOREIGN_LETTERS.findall(sample)) <= 2 * len(_BESIDE_ASCII_LETTER.findall(sample)):
        if pages := _latin_pages(high_bytes):
            return pages
        if _BESIDE_ASCII_LETTER.search(sample):
            return []
    fitting = [page for page, (letters, _) in _OTHER_ALPHABETS.items() if _letters(high_bytes, page) <= set(letters)]
    return sorted(fitting, key=lambda page: _strangeness(sample.decode(page, "replace"), page))[:1]


def east_asian_pages(data: bytes) -> list[str]:
    """Return the code pages of Japanese, Chinese and Korean in which the text is valid. They are never guessed."""
    pages = []
    for page in _EAST_ASIAN_PAGES:
        text = codecs.getincrementaldecoder(page)("replace").decode(data[:_SAMPLE_BYTES])
        if "\ufffd" not in text and _TWO_EAST_ASIAN_LETTERS.search(text):
            pages.append(page)
    return pages


def _letters(high_bytes: bytes, page: str) -> set[str]:
    return {char.lower() for char in set(high_bytes.decode(page, "replace").replace("İ", "ı")) - _SIGNS}


def _latin_pages(high_bytes: bytes) -> list[str]:
    pages_by_text: dict[str, str] = {}  # pages that give the same text count as one
    for page, alphabets in _LATIN_ALPHABETS.items():
        if any(_letters(high_bytes, page) <= set(alphabet) for alphabet in alphabets):
            pages_by_text.setdefault(high_bytes.decode(page), page)
    if not pages_by_text and len({high_bytes.decode(page, "replace") for page in _LATIN_ALPHABETS}) == 1:
        # These are names from several languages, and all the pages agree on them.
        return [] if "\ufffd" in high_bytes.decode("cp1252", "replace") else ["cp1252"]
    # What is Turkish in cp1254 is Icelandic in cp1252, which is much the rarer.
    for text, page in pages_by_text.items():
        if page == "cp1254" and (_TURKISH_ONLY.search(text) or "cp1250" not in pages_by_text.values()):
            return [page]
    return list(pages_by_text.values())


def _strangeness(text: str, page: str) -> float:
    """Rate how unlike its language a text is: the mean rank of its letters, and much for each impossible spelling."""
    alphabet, impossible = _OTHER_ALPHABETS[page]
    ranks = [alphabet.index(char) / len(alphabet) for char in text.lower() if char in alphabet]
    return fmean(ranks) + 2 * len(re.findall(impossible, text)) / len(ranks) if ranks else 1
