"""Gathers items into the sets that their links connect."""

from collections.abc import Hashable, Iterable, Sequence


def set_labels(links: Sequence[Iterable[Hashable]]) -> list[int]:
    """One for each item. Items that share a link, directly or through others, have the same."""
    leaders = list(range(len(links)))

    def leader(index: int) -> int:
        while leaders[index] != index:
            leaders[index] = index = leaders[leaders[index]]
        return index

    first_user: dict[Hashable, int] = {}
    for index, own in enumerate(links):
        for link in own:
            leaders[leader(index)] = leader(first_user.setdefault(link, index))
    return list(map(leader, range(len(links))))
