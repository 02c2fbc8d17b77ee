from gridsolve.service.formats.draft import Draft
from gridsolve.service.formats.notices import one_of_each_kind_first
from gridsolve.solver import Notice

COMMON = [f"Load.house{name}: its 'kw{name}' of {len(name)} is not used." for name in ("a" * n for n in range(30))]
RARE = "The table 'profiles' is ignored."


def test_a_common_warning_does_not_push_out_a_rare_one_with_the_same_code():
    draft = Draft()
    for detail in (*COMMON, RARE):
        draft.warn(detail)
    details = [warning.detail for warning in draft.finish()[1]]
    assert details == [*COMMON[:20], RARE, "There are 10 more warnings of this kind."]


def test_a_shortened_list_keeps_each_kind_and_the_order():
    warnings = [Notice("", "ignored", detail) for detail in (*COMMON, RARE)]
    assert [warning.detail for warning in one_of_each_kind_first(warnings, 3)] == [*COMMON[:2], RARE]
