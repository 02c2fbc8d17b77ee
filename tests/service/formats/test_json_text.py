import gzip
import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gridsolve.service.formats import TooLarge, UnreadableFile, read_json, read_network, unpack
from tests.service.formats.support import refusal, warned

VALUES = st.recursive(
    st.none() | st.integers(-99, 99) | st.text('[]{}":\\,aż'),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text('[{":\\a', max_size=3), inner, max_size=3),
)


def depth(value):
    inner = value.values() if isinstance(value, dict) else value
    return 1 + max(map(depth, inner), default=0) if isinstance(value, dict | list) else 0


@settings(derandomize=True, deadline=None)
@given(VALUES)
def test_depth_is_counted_outside_strings(value):
    data = json.dumps([value]).encode()
    assert read_json(data, max_depth=depth([value])) == [value]
    assert "[too_deep]" in refusal(read_json, data, max_depth=depth(value))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-be"])
def test_unicode_in_any_form(encoding):
    assert read_json('{"name":\r\n"Łódź"}'.encode(encoding)) == {"name": "Łódź"}


@pytest.mark.parametrize(
    ("name", "page"),
    [
        ("Łódź Żabieniec", "cp1250"),
        ("Đakovo, Križevci i Peć", "cp1250"),
        ("München 20 °C", "cp1252"),
        ("Boë, Köln", "cp1252"),
        ("Киев", "cp1251"),
        ("ПС Северная, фидер 3", "cp1251"),
        ("ТП-12 ЗАВОД", "cp1251"),
        ("Αθήνα", "cp1253"),
        ("Υποσταθμός Θεσσαλονίκης", "cp1253"),
        ("ΠΑΤΡΑ 2, ΚΑΛΑΜΑΤΑ", "cp1253"),
        ("Kadıköy", "cp1254"),
        ("İzmir Çiğli, Eskişehir", "cp1254"),
        ("Aydın", "cp1254"),
        ("תל אביב", "cp1255"),
        ("ירושלים", "cp1255"),
        ("חיפה צפון", "cp1255"),
    ],
)
def test_code_page_that_the_letters_settle(name, page):
    data = json.dumps({"name": name}, ensure_ascii=False).encode(page)
    guessed, named = read_network(data), read_network(data, encoding=page)
    assert guessed.document == named.document == {"name": name}
    assert f"[ambiguous_encoding] The text is not UTF-8, and is read as {page}" in warned(guessed)
    assert not named.warnings


def test_code_page_in_doubt_is_refused_until_it_is_named():
    data = '{\n"name": "Čakovec"}'.encode("cp1250")
    message = refusal(read_json, data)
    assert all(words in message for words in ("line 2, column 10", "Čakovec", "Èakovec", "UTF-8"))
    assert read_json(data, encoding="windows-1250") == {"name": "Čakovec"}
    assert "line 2, column 10 is not utf-8" in refusal(read_json, data, encoding="utf-8")
    assert "[unknown_encoding]" in refusal(read_json, data, encoding="unicode_escape")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('{"ż": 1,\n "b": }', "line 2, column 7"),
        ('{"a": [1,\nNaN]}', "line 2, column 1: NaN is not a number"),
        ('{"a": 1e999}', "line 1, column 7"),
        ('{"a": {"p": 1,\n"p": 2}}', "'p' is repeated with another value: at line 1, column 8 and at line 2, column 1"),
        ('{"a": 1, "\\u0061": "\\u003a"}', "[repeated_key]"),
        (" ", "empty"),
        ("[" * 5000, "[too_deep]"),
        ("PK\x03\x04ż", "workbook"),
    ],
    ids=range(8),
)
def test_refusal_names_cause_and_place(text, words):
    assert words in refusal(read_json, text.encode())


def test_key_repeated_with_the_same_value_is_harmless():
    assert read_json(b'{"a": {"a": 2}, "b": 1, "a": {"a": 2}}') == {"a": {"a": 2}, "b": 1}


def test_unpack_is_bounded():
    assert unpack(gzip.compress(b"x" * 100), 100) == unpack(b"x" * 100, 100) == b"x" * 100
    for data in (gzip.compress(b"x" * 101), b"x" * 101):
        with pytest.raises(TooLarge):
            unpack(data, 100)
    with pytest.raises(UnreadableFile):
        unpack(gzip.compress(b"x" * 100)[:-5], 100)


def test_our_own_format_is_passed_on_and_has_no_nan():
    document = {"name": "mpc.bus = baseMVA", "buses": [{"id": "A"}]}
    imported = read_network(json.dumps(document).encode("utf-16"))
    assert (imported.document, imported.format) == (document, "gridsolve")
    assert "NaN is not a number" in refusal(read_network, b'{"buses": [{"vn_kv": NaN}]}')


def test_format_that_is_named_wrongly():
    assert "[wrong_format]" in refusal(read_network, b'{"node": []}', "pandapower")
    assert "[unknown_format]" in refusal(read_network, b"{}", "cim")
