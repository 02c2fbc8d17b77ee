import zipfile

import pytest

from gridsolve.service.formats import Limits, TooLarge, read_network
from gridsolve.service.formats.archive import Archive
from tests.service.formats.support import SMALL_CASE, refusal, zipped


def test_nested_archives_are_flattened_and_litter_is_left_out():
    inner = zipped({"EQ.xml": "<a/>", ".DS_Store": "x"})
    files = {"model/inner.zip": inner, "Sub\\Lines.DSS": "new", "__MACOSX/model/a.xml": "x", "model/": ""}
    archive = Archive(zipped(files), Limits())
    assert archive.names == ["Sub/Lines.DSS", "model/inner.zip/EQ.xml"]
    assert archive.read("model/inner.zip/EQ.xml") == b"<a/>"
    assert archive.find("..\\sub\\lines.dss", beside="model/master.dss") == "Sub/Lines.DSS"
    assert archive.find("../../Sub/Lines.DSS", beside="model/master.dss") is None


def test_the_sizes_of_all_levels_count_before_any_file_is_unpacked():
    inner = zipped({"a": bytes(600_000)})
    with pytest.raises(TooLarge):
        Archive(zipped({"one.zip": inner, "two.zip": inner}), Limits(max_bytes=1_000_000))


def test_a_file_that_is_larger_than_its_entry_says_is_damage():
    data = bytearray(zipped({"a": bytes(100_000)}))
    size_at = data.index(b"PK\x01\x02") + 24
    data[size_at : size_at + 4] = (10).to_bytes(4, "little")
    assert "[invalid_zip] 'a' in the zip archive is damaged" in refusal(Archive(bytes(data), Limits()).read, "a")


def test_archives_that_cannot_be_bounded_or_read_are_refused():
    nested = b""
    for _ in range(5):
        nested = zipped({"inner.zip": nested})
    assert "nested more than 3 deep" in refusal(read_network, nested)
    assert "more than 10000 files" in refusal(read_network, zipped({str(n): "" for n in range(10_001)}))
    assert "unusual compression" in refusal(read_network, zipped({"a.m": SMALL_CASE}, zipfile.ZIP_BZIP2))
    assert "cut short" in refusal(read_network, zipped({"a.m": SMALL_CASE})[:-30])


def test_an_archive_stands_for_its_one_network_file_or_for_its_master():
    expected = read_network(SMALL_CASE.encode())
    assert read_network(zipped({"small/small.m": SMALL_CASE, "README.md": "A case."})) == expected
    two = zipped({"small.m": SMALL_CASE, "other.json": "{}"})
    assert read_network(two, master="Small.m") == expected
    assert "[master_unclear] The zip archive holds 'other.json', 'small.m'" in refusal(read_network, two)
