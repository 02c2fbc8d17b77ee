from gridsolve.service.schemas import load_network
from tests.service.formats.support import refusal


def network(spell):
    loads = [{"id": str(n), "bus": "7", "p_mw": spell(n / 8), "in_service": spell(n % 3 > 0)} for n in range(100)]
    return {"buses": [{"id": "7", "vn_kv": 20}], "loads": loads}


def test_quoted_columns_give_the_plain_network_and_leave_the_input_alone():
    plain = network(lambda value: value)
    assert load_network(plain)[0] is plain
    for spell in (str, lambda value: f"{value:.4f}".replace(".", ",") if type(value) is float else str(value)):
        quoted = network(spell)
        assert load_network(quoted)[0] == plain
        assert quoted == network(spell)


def test_a_value_that_is_no_number_is_still_named():
    quoted = network(str)
    quoted["loads"][41]["p_mw"] = "1,234"
    assert "Load '41': p_mw must be a number, but '1,234' could be" in refusal(load_network, quoted)
