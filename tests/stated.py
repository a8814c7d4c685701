"""Definitions by brute force, with Python's own evaluation; and random ones to try."""

import json
import random
import tomllib
from collections import Counter
from itertools import product
from math import inf
from typing import NamedTuple

import networkx as nx


class Solution(NamedTuple):
    values: dict
    vertex_sizes: dict
    edge_sizes: dict
    rest: int

    def size(self, weights=None):
        sizes = (*self.vertex_sizes.items(), *self.edge_sizes.items())
        return self.rest + sum(size * (weights or {}).get(at, 1) for at, size in sizes)


class Raises(Exception):
    """Python raises on some assignment. `matters` if no requirement rules that one out."""

    def __init__(self, matters, solutions):
        self.matters, self.solutions = matters, solutions


class Around:
    """N(v), N(v, r), N[v] and N[v, r], as lists."""

    def __init__(self, graph):
        self.distances = dict(nx.all_pairs_shortest_path_length(graph))

    def __call__(self, v, radius=1):
        return [u for u, distance in self.distances[v].items() if 1 <= distance <= radius]

    def __getitem__(self, given):
        v, radius = (given, 1) if given in self.distances else given
        return [v, *self(v, radius)]


def key(values):
    return frozenset((name, at, x) for name, given in values.items() for at, x in given.items())


def sizes(solutions, weights=None):
    return dict(Counter(solution.size(weights) for solution in solutions))


def brute_force(text, graph, **parameters):
    document = tomllib.loads(text)
    directed = document.get("directed", False)
    graph = graph if directed else nx.Graph(graph)
    vertex, edge, whole, sub = (
        document.get(k, {}) for k in ("vertex", "edge", "graph", "subgraph")
    )
    edges = list(graph.edges)
    both = edges if directed else edges + [(v, u) for u, v in edges]
    names = {"V": list(graph), "E": edges, "N": Around(graph)}
    names |= {"successors": names["N"], "predecessors": directed and Around(graph.reverse())}
    names["dist"] = lambda u, v: names["N"].distances[u].get(v, inf)
    for v, data in graph.nodes(data=True):
        for name, value in data.items():
            names.setdefault(name, {})[v] = value
    for u, v in both:
        for name, value in graph.edges[u, v].items():
            names.setdefault(name, {})[u, v] = value
    names |= document.get("parameters", {}) | parameters
    compiled = {}

    def value(expression, **at):
        if not isinstance(expression, str):
            return expression
        if expression not in compiled:
            compiled[expression] = compile(f"({expression}\n)", "definition", "eval")
        return eval(compiled[expression], names | at)

    cells = [
        (name, [v], value(domain, v=v))
        for name, domain in vertex.get("choose", {}).items()
        for v in graph
    ]
    for u, v in edges:
        for name, domain in edge.get("choose", {}).items():
            cells.append((name, [(u, v), (v, u)][: 2 - directed], value(domain, u=u, v=v)))
        for (name, domain), (a, b) in product(edge.get("ends", {}).items(), [(u, v), (v, u)]):
            cells.append((name, [(a, b)], value(domain, u=a, v=b)))

    def requirements(section):
        given = section.get("require", [])
        return given if isinstance(given, list) else [given]

    checks = [(text, {"v": v}) for text in requirements(vertex) for v in graph]
    checks += [(text, {"u": u, "v": v}) for text in requirements(edge) for u, v in both]
    checks += [(text, {}) for text in requirements(whole)]
    variables = [*vertex.get("choose", {}), *edge.get("choose", {}), *edge.get("ends", {})]

    def structure():
        """The size of the subgraph's components, or None if it will not do."""
        inside = nx.MultiGraph()
        inside.add_nodes_from(v for v in graph if value(sub.get("vertices", True), v=v))
        among = [(u, v) for u, v in edges if u in inside and v in inside]
        inside.add_edges_from((u, v) for u, v in among if value(sub.get("edges", True), u=u, v=v))
        parts = nx.number_connected_components(inside)
        if sub.get("acyclic") and inside.number_of_edges() != len(inside) - parts:
            return None
        allowed = all(value(text, components=parts) for text in requirements(sub))
        return parts * value(sub.get("size", 0)) if allowed else None

    found, raised, matters = {}, False, False
    for row in product(*(domain for _, _, domain in cells)):
        values = {name: {} for name in variables}
        names |= {name: {} for name in variables}
        for (name, places, _), chosen in zip(cells, row, strict=True):
            values[name][places[0]] = chosen
            names[name].update(dict.fromkeys(places, chosen))
        failed = False
        for text, at in checks:
            try:
                if not value(text, **at):
                    break
            except (ArithmeticError, ValueError, TypeError):
                raised = failed = True
        else:
            try:
                on_vertices = {v: value(vertex.get("size", 0), v=v) + 0 for v in graph}
                on_edges = {(u, v): value(edge.get("size", 0), u=u, v=v) + 0 for u, v in edges}
                if (rest := structure() if "subgraph" in document else 0) is None:
                    continue
            except (ArithmeticError, ValueError, TypeError):
                raised = failed = True
            matters |= failed
            if not failed:
                shown = zip(cells, row, strict=True)
                ranks = (
                    list(c[2]).index(x) for c, x in shown if c[0] not in document.get("hidden", ())
                )
                found[tuple(ranks)] = Solution(values, on_vertices, on_edges, rest)
    found = extreme(found, document.get("minimal", 0) - document.get("maximal", 0))
    if raised:
        raise Raises(matters, found)
    return found


def extreme(by_ranks, sign):
    """The minimal solutions for the sign 1, the maximal ones for -1, and all of them for 0."""

    def beats(other, ranks):
        return other != ranks and all(
            sign * a <= sign * b for a, b in zip(other, ranks, strict=True)
        )

    return [
        solution
        for ranks, solution in by_ranks.items()
        if not sign or not any(beats(other, ranks) for other in by_ranks)
    ]


class Author:
    """Writes a random definition, and a graph that is small enough for brute force."""

    def __init__(self, seed, *, subgraph=False, partial=False, data=True, totals=True):
        self.random = rng = random.Random(seed)
        self.partial, self.loops = partial, 0
        self.directed = rng.random() < 0.2
        self.data = data and rng.random() < 0.35
        domains = [[0, 1], [0, 1], [False, True], [0, 1, 2], [-1, 1], [-2, 0, 3]]
        shapes = ["x", "x", "x", "xz", "xc", "y", "xy", "xy", "t", "xt"]
        self.domains = {name: rng.choice(domains) for name in rng.choice(shapes)}
        if "c" in self.domains:
            self.domains["c"] = ["red", "blue"]
        lines = [f"directed = {json.dumps(self.directed)}", "parameters = { k = 2 }", "[vertex]"]
        lines.append(self._choose("choose", "xzc"))
        around = {"vertices": ["v"], "edges": [], "centre": "v"}
        require = [self.truth(3, around) for _ in range(rng.choice([0, 1, 1, 1, 1, 2]))]
        size = self.number(rng.choice([0, 0, 2]), around)
        lines += [f"require = {json.dumps(require)}", f"size = {json.dumps(size)}", "[edge]"]
        lines += [self._choose("choose", "y"), self._choose("ends", "t")]
        along = {"vertices": ["u", "v"], "edges": [("u", "v")]}
        if rng.random() < 0.3:
            lines.append(f"require = {json.dumps(self.truth(2, along))}")
        if rng.random() < 0.4:
            lines.append(f"size = {json.dumps(self.symmetric('u', 'v'))}")
        if totals and rng.random() < 0.35:
            whole = {"vertices": [], "edges": [], "whole": True}
            require = [self.truth(2, whole) for _ in range(rng.choice([1, 1, 2]))]
            lines += ["[graph]", f"require = {json.dumps(require)}"]
        if subgraph:
            own = {"vertices": ["v"], "edges": [], "own": True}
            counts = ["True", "components == 1", "components <= k", "components % 2 == 0"]
            lines += [
                "[subgraph]",
                f"vertices = {json.dumps(self.truth(1, own))}",
                f"edges = {json.dumps(self.symmetric('u', 'v'))}",
                f"acyclic = {json.dumps(rng.random() < 0.5)}",
                f"require = {json.dumps(rng.choice(counts))}",
                f"size = {rng.choice([0, 0, 1, -2])}",
            ]
        self.text = "\n".join(lines)

    def graph(self, most=600):
        rng, width = self.random, {name: len(values) for name, values in self.domains.items()}
        on_vertex = width.get("x", 1) * width.get("z", 1) * width.get("c", 1)
        on_edge = width.get("y", 1) * width.get("t", 1) ** 2
        while True:
            n, m = rng.randint(0, 7), rng.randint(0, 9)
            if most // 30 <= on_vertex**n * on_edge ** min(m, n * (n - 1) // 2) <= most:
                graph = nx.gnm_random_graph(n, min(m, n * (n - 1) // 2), rng, self.directed)
                if (
                    "t" not in width
                    or not self.directed
                    or not any(graph.has_edge(v, u) for u, v in graph.edges)
                ):
                    break
        for v in graph:
            graph.nodes[v]["a"] = rng.choice([0, 1, 1, 2, -1, 40])
        for edge in graph.edges:
            graph.edges[edge]["b"] = rng.choice([0, 1, 2, 5])
        return graph

    def _choose(self, key, names):
        given = [
            f"{name} = {json.dumps(self.domains[name])}" for name in names if name in self.domains
        ]
        return f"{key} = {{ {', '.join(given)} }}"

    def symmetric(self, u, v):
        """A number that does not depend on the way round."""
        state = self.random.getstate()
        there = self.number(1, {"vertices": [u, v], "edges": [(u, v)]})
        if self.directed:
            return there
        self.random.setstate(state)
        back = self.number(1, {"vertices": [v, u], "edges": [(v, u)]})
        return self.random.choice(["({} + {})", "({} * {})", "max({}, {})"]).format(there, back)

    def read(self, scope):
        found = [*scope.get("constants", ())]
        for v in scope["vertices"][-2:]:
            found += [f"{name}[{v}]" for name in "xxz" if name in self.domains] + [
                f"a[{v}]"
            ] * self.data
            found += [f"(c[{v}] == 'red')", f"len(c[{v}])"] * ("c" in self.domains)
        for u, v in scope["edges"][-1:]:
            found += [f"y[{u}, {v}]"] * 3 * ("y" in self.domains) + [f"b[{u}, {v}]"] * self.data
            found += [f"t[{u}, {v}]", f"t[{v}, {u}]"] * ("t" in self.domains)
        if self.data and self.random.random() < 0.1:
            centre = f"len({'successors' if self.directed else 'N'}({scope.get('centre')}))"
            found += ["len(V)", "len(E)"] if "centre" not in scope else [centre]
        return self.random.choice(found or ["1", "k"])

    def loop(self, depth, scope):
        """The clauses of a generator, and the scope inside it."""
        rng, self.loops = self.random, self.loops + 1
        name, inner = f"w{self.loops}", dict(scope)
        if rng.random() < 0.12:
            inner["constants"] = [name]
            items = rng.choice(["range(k)", "(0, 2)", "[-1, 1]", "()", f"[{self.read(scope)}, 1]"])
            return f"for {name} in {items}", inner
        if "centre" in scope:
            centre = scope["centre"]
            source = rng.choice(["successors", "predecessors"]) if self.directed else "N"
            edge = (name, centre) if source == "predecessors" else (centre, name)
            inner |= {"vertices": [*scope["vertices"], name], "edges": [edge]}
            clauses = f"for {name} in {source}({centre})"
            if scope.get("last", (None,))[0] == source and rng.random() < 0.4:
                clauses += f" if {name} != {scope['last'][1]}"
            inner["last"] = source, name
        elif scope.get("whole"):
            inner |= {"vertices": [*scope["vertices"], name]}
            if not scope["vertices"] and "constants" not in scope and rng.random() < 0.4:
                inner = {"vertices": [name], "edges": [], "centre": name}
            clauses = f"for {name} in V"
        else:
            inner["constants"] = [name]
            return f"for {name} in range(k)", inner
        if rng.random() < 0.25:
            clauses += f" if {self.truth(min(depth, 1), inner | {'flat': True})}"
        return clauses, inner | {"flat": rng.random() < 0.7}

    def fold(self, depth, scope):
        rng = self.random
        if scope.get("whole") and rng.random() < 0.3:
            return f"{rng.choice(['sum', 'any', 'all'])}({self.symmetric('p', 'q')} for p, q in E)"
        clauses, inner = self.loop(depth, scope)
        term = self.number(rng.choice([0, 0, 1, depth - 1]), inner)
        default = "" if self.partial and rng.random() < 0.5 else f", default={rng.randint(-1, 2)}"
        return rng.choice(
            [f"sum({term} {clauses})"] * 5
            + [f"any({term} {clauses})", f"all([{term} {clauses}])", f"len([{term} {clauses}])"]
            + [f"min(({term} {clauses}){default})", f"max([{term} {clauses}]{default})"]
            + [f"max([{term} {clauses}] + [0])", f"({self.read(scope)} in [{term} {clauses}])"]
        )

    def number(self, depth, scope):
        rng = self.random
        if depth <= 0:
            return self.read(scope) if rng.random() < 0.85 else str(rng.randint(-2, 3))
        if not scope.get("flat") and rng.random() < 0.55:
            return self.fold(depth, scope)
        a, b = self.number(depth - 1, scope), self.number(rng.randint(0, depth - 1), scope)
        divisor = b if self.partial and rng.random() < 0.5 else rng.choice([2, 3, -2])
        return rng.choice(
            [f"({a} {op} {b})" for op in ("+", "+", "-", "*", "and", "or")]
            + [f"({a} // {divisor})", f"({a} % {divisor})", f"abs({a})", f"(-{a})"]
            + [f"min({a}, {b})", f"max({a}, {b})", self.truth(depth - 1, scope)]
            + [f"({a} if {self.truth(depth - 1, scope)} else {b})", f"({b} and {a} // {b})"]
        )

    def truth(self, depth, scope):
        rng = self.random
        if depth > 1 and rng.random() < 0.4:
            a, b = self.truth(rng.randint(0, depth - 1), scope), self.truth(depth - 1, scope)
            return rng.choice([f"({a} or {b})"] * 3 + [f"({a} and {b})", f"({a} != (not {b}))"])
        a, b = self.number(depth, scope), self.number(rng.choice([0, 0, 0, depth]), scope)
        c, op = rng.randint(0, 3), rng.choice(["<=", ">=", "!=", "!=", "==", "<", ">"])
        return rng.choice(
            [f"({a} {op} {b})", f"({a} {op} {c})"] * 3
            + [f"(-1 <= {a} {op} {b})", f"({a} in (0, {c}))", f"({a} not in range(1, 7, {c + 1}))"]
            + [f"({a} % 2 == {c % 2})", f"(not {a})", f"(({a}, {b}) {op} (1, {c}))"]
        )


class FarAuthor(Author):
    """Also writes the forms that look further, and `hidden`, `minimal` and `maximal`."""

    def __init__(self, seed, **options):
        super().__init__(seed, **options)
        rng, document = self.random, tomllib.loads(self.text)
        sizes = document["vertex"]["size"] + document["edge"].get("size", "")
        self.hidden = [x for x in self.domains if f"{x}[" not in sizes and rng.random() < 0.5]
        extreme = rng.choice(["", "", "minimal = true", "maximal = true"])
        if document.get("subgraph", {}).get("size"):
            self.hidden, extreme = [], ""
        self.text = f"hidden = {json.dumps(self.hidden)}\n{extreme}\n{self.text}"

    def around(self, centre):
        """A neighbourhood, and whether it is that of the edges."""
        open_ones = ["successors", "predecessors"] if self.directed else ["N"]
        source = self.random.choice(open_ones)
        closed = [] if self.directed else [f"N[{centre}]"] * 3 + [f"N[{centre}, k]"]
        balls = [f"{source}({centre}, {radius})" for radius in ("k", 3)]
        found = self.random.choice([f"{source}({centre})"] * 6 + balls + closed)
        return found, found == f"{source}({centre})"

    def loop(self, depth, scope):
        rng, vertices = self.random, scope["vertices"]
        if not vertices or "own" in scope or rng.random() < 0.2:
            return super().loop(depth, scope)
        self.loops += 1
        name, centre = f"w{self.loops}", rng.choice(vertices[-1:] * 3 + vertices)
        items, by_edges = self.around(centre)
        edge = (name, centre) if items.startswith("pred") else (centre, name)
        reached = [*vertices, name] if rng.random() < 0.5 else [name]
        inner = scope | {"vertices": reached, "edges": [edge] * by_edges, "last": (None,)}
        inner["flat"] = len(vertices) > 2 or rng.random() < 0.4
        other = f" if {name} != {rng.choice(vertices[-2:])}" * (rng.random() < 0.3)
        return f"for {name} in {items}{other}", inner

    def number(self, depth, scope):
        rng, vertices = self.random, scope["vertices"]
        if not vertices or scope.get("flat") or "own" in scope or rng.random() < 0.6:
            return super().number(depth, scope)
        a, b = rng.choice(vertices), vertices[-1]
        clauses, inner = self.loop(0, scope | {"vertices": vertices[-2:]})
        seen = f"({self.read(inner)} {clauses})"

        def chosen(centre):
            test = self.read({"vertices": ["s"], "edges": []})
            return f"{{s for s in {self.around(centre)[0]} if {test}}}"

        return rng.choice(
            [f"any{seen}", f"all{seen}", f"(sum{seen} == 1)", f"(sum{seen} > {self.read(scope)})"]
            * 3
            + [f"({a} in {self.around(b)[0]})", f"(dist({a}, {b}) <= k)", f"len({chosen(b)})"]
            + [
                f"({chosen(a)} != {chosen(b)})",
                f"len({{{seen[1:-1]}}})",
                f"len({self.around(b)[0]})",
            ]
        )
