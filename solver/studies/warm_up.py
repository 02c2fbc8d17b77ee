from solver.model.network import Network
from solver.studies.study import calculate
def warm_up() -> None:
    n = Network.from_document({"buses":[{"id":1},{"id":2}],"sources":[{"id":1,"bus":1}],"loads":[{"id":1,"bus":2,"p_mw":1}],"branches":[{"id":1,"from_bus":1,"to_bus":2,"x_pu":0.1}]})
    calculate(n, "load_flow")
