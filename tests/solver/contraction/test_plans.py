"""A plan depends on the graph alone, and no way to improve it changes an answer."""

from random import Random

import networkx as nx
import pytest
from modes import mode

from treejoin.cli.main import main
from treejoin.solver import Problem, forecast, read_graph, solve
from treejoin.solver.model.tuning import Tuning
from treejoin.solver.plan import planner


@pytest.mark.parametrize("problem", ["dominating-set", "longest-cycle", "bisection"])
def test_a_command_and_solve_have_one_plan(problem, tmp_path, monkeypatch):
    edges, random = list(nx.random_regular_graph(3, 40, seed=2).edges), Random(0)
    plans, plan = [], planner.Planner.plan

    def recorded(*how):
        found = plan(*how)
        plans.append((found.order.tolist(), found.members.tolist(), found.loads.tolist()))
        return found

    monkeypatch.setattr(planner.Planner, "plan", recorded)
    for _ in range(2):
        random.shuffle(edges)
        lines = [f"{u + 1} {v + 1}" for u, v in (random.sample(edge, 2) for edge in edges)]
        (path := tmp_path / "cubic.gr").write_text("\n".join(["p tw 40 60", *lines]))
        main(["solve", str(path), "--problem", problem, "--memory", "1G", "--plan"])
        forecast(read_graph(path), problem, memory="1G")
    assert plans == plans[: len(plans) // 4] * 4 != []


@pytest.mark.thorough
@pytest.mark.parametrize("problem", ["dominating-set", "cycle"])
def test_fused_steps_give_the_same_answers(problem, monkeypatch):
    graphs = [nx.grid_2d_graph(6, 6), nx.random_regular_graph(3, 36, seed=0)]
    expected = [solve(graph, problem, "polynomial").sizes for graph in graphs]
    fusions, fused = [], planner.fused
    monkeypatch.setattr(planner, "_WORTH_IMPROVING", -1)
    monkeypatch.setattr(planner, "fused", lambda *how: fusions.append(fused(*how)) or fusions[-1])
    with mode(Tuning(tiny_pairs=50)):
        assert [solve(graph, problem, "polynomial").sizes for graph in graphs] == expected
        assert [solve(graph, problem, "min").optimum for graph in graphs] == list(
            map(min, expected)
        )
    assert any(fusions)


@pytest.mark.thorough
def test_fusion_keeps_the_keys_within_a_word():
    """These bags take 62 bits, so they have no room for one more vertex."""
    perfect_code = Problem.parse("""minimal = true
    [vertex]
    choose = { x = [0, 1] }
    require = "sum(x[u] for u in N[v]) == 1"
    size = "x[v]"
    """)
    assert solve(nx.grid_2d_graph(30, 30), perfect_code, "count", memory="1G").count == 0
