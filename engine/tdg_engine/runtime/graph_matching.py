"""The size of a largest matching in a graph, by Edmonds' blossom algorithm."""

from collections import deque
from collections.abc import Mapping, Sequence, Set


def largest_matching(vertices: Sequence[str], neighbours: Mapping[str, Set[str]]) -> int:
    """Return the most pairs of neighbours that `vertices` can form, with no vertex used twice."""
    partners: dict[str, str] = {}
    for vertex in vertices:
        if vertex not in partners:
            _AugmentingSearch(vertices, neighbours, partners).match(vertex)
    return len(partners) // 2


class _AugmentingSearch:
    """One search for a path that alternates between unmatched and matched edges."""

    def __init__(
        self, vertices: Sequence[str], neighbours: Mapping[str, Set[str]], partners: dict[str, str]
    ) -> None:
        self._vertices, self._neighbours, self._partners = vertices, neighbours, partners
        self._parents: dict[str, str] = {}
        self._bases: dict[str, str] = {}  # of the vertices that are inside a shrunken odd cycle

    def match(self, root: str) -> None:
        """Give `root` a partner if that can be done, by changing the partners of others."""
        queue, queued = deque([root]), {root}
        while queue:
            vertex = queue.popleft()
            reachable = [other for other in self._vertices if other in self._neighbours[vertex]]
            for other in reachable:
                if other != root and other not in self._partners:
                    self._parents[other] = vertex
                    return self._flip_path(other)
            for other in reachable:
                if self._base(vertex) == self._base(other) or self._partners.get(vertex) == other:
                    continue
                found = []
                if other in queued:
                    found = self._shrink_cycle(vertex, other)
                elif other not in self._parents:
                    self._parents[other] = vertex
                    found = [self._partners[other]]
                queue.extend(member for member in found if member not in queued)
                queued.update(found)
        return None

    def _base(self, vertex: str) -> str:
        return self._bases.get(vertex, vertex)

    def _bases_to_root(self, vertex: str) -> list[str]:
        path = [self._base(vertex)]
        while path[-1] in self._partners:
            path.append(self._base(self._parents[self._partners[path[-1]]]))
        return path

    def _shrink_cycle(self, one: str, other: str) -> list[str]:
        """Treat the odd cycle that this edge closes as one vertex, and return its members."""
        ancestors = self._bases_to_root(one)
        base = next(vertex for vertex in self._bases_to_root(other) if vertex in ancestors)
        cycle: set[str] = set()
        for vertex, previous in ((one, other), (other, one)):
            while self._base(vertex) != base:
                cycle |= {self._base(vertex), self._base(self._partners[vertex])}
                self._parents[vertex] = previous
                previous = self._partners[vertex]
                vertex = self._parents[previous]
        members = [vertex for vertex in self._vertices if self._base(vertex) in cycle]
        self._bases |= dict.fromkeys(members, base)
        return members

    def _flip_path(self, end: str) -> None:
        vertex: str | None = end
        while vertex is not None:
            parent = self._parents[vertex]
            abandoned = self._partners.get(parent)
            self._partners[vertex], self._partners[parent] = parent, vertex
            vertex = abandoned
