"""Which Windows code page a text is in, judged by whether its letters are those of one language."""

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
_SIGNS = frozenset("°µ§²×±·«»–—„“”‘’…€©®№₪׳״\N{NO-BREAK SPACE}")
_ASCII = bytes(range(128))
_TURKISH_ONLY = re.compile("[ıİşŞ]")
_SAMPLE_BYTES = 1 << 16
_TWO_FOREIGN_LETTERS = re.compile(rb"[\xc0-\xff](?=[\xc0-\xff])")
_BESIDE_ASCII_LETTER = re.compile(rb"[\xc0-\xff](?=[A-Za-z])|[A-Za-z](?=[\xc0-\xff])")

USUAL_PAGES = (*_LATIN_ALPHABETS, *_OTHER_ALPHABETS)


def likely_pages(data: bytes, offset: int) -> list[str]:
    """One page if the letters settle it, else those that fit alike, or none. `offset` is of the first foreign byte."""
    high_bytes = bytes(set(data.translate(None, _ASCII)))
    sample = data[max(offset - 1, 0) : offset + _SAMPLE_BYTES]
    if len(_TWO_FOREIGN_LETTERS.findall(sample)) <= 2 * len(_BESIDE_ASCII_LETTER.findall(sample)):
        if pages := _latin_pages(high_bytes):
            return pages
        if _BESIDE_ASCII_LETTER.search(sample):
            return []
    fitting = [page for page, (letters, _) in _OTHER_ALPHABETS.items() if _letters(high_bytes, page) <= set(letters)]
    return sorted(fitting, key=lambda page: _strangeness(sample.decode(page, "replace"), page))[:1]


def _letters(high_bytes: bytes, page: str) -> set[str]:
    return {char.lower() for char in set(high_bytes.decode(page, "replace").replace("İ", "ı")) - _SIGNS}


def _latin_pages(high_bytes: bytes) -> list[str]:
    readings: dict[str, str] = {}
    for page, alphabets in _LATIN_ALPHABETS.items():
        if any(_letters(high_bytes, page) <= set(alphabet) for alphabet in alphabets):
            readings.setdefault(high_bytes.decode(page), page)
    if not readings and len({high_bytes.decode(page, "replace") for page in _LATIN_ALPHABETS}) == 1:
        return ["cp1252"] * ("\ufffd" not in high_bytes.decode("cp1252", "replace"))  # names from several languages
    # What is Turkish in cp1254 is Icelandic in cp1252, which is much the rarer.
    for reading, page in readings.items():
        if page == "cp1254" and (_TURKISH_ONLY.search(reading) or "cp1250" not in readings.values()):
            return [page]
    return list(readings.values())


def _strangeness(text: str, page: str) -> float:
    """The mean rank of the letters, plus a good deal for each impossible spelling."""
    alphabet, impossible = _OTHER_ALPHABETS[page]
    ranks = [alphabet.index(char) / len(alphabet) for char in text.lower() if char in alphabet]
    return fmean(ranks) + 2 * len(re.findall(impossible, text)) / len(ranks) if ranks else 1
