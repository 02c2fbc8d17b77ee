"""The schemas of the calculations' results, for the API description."""

from gridsolve.service.schemas.derive import schema_of
from gridsolve.solver import RESULTS

_WARNINGS = RESULTS["load_flow"].fields["warnings"]
assert _WARNINGS.item is not None

NoticeSchema = schema_of(_WARNINGS.item)
RESULT_SCHEMAS = {name: schema_of(result) for name, result in RESULTS.items()}
