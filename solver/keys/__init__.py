"""A key names an entry of a sparse table. Keys say which entries combine, and know no values."""

from ..model.network import Network
from .base import Keys
from .labels.combinations import CombinationKeys
from .labels.keys import LabelKeys


def keys_for(network: Network) -> type[Keys]:
    """The kind of keys that this network needs."""
    if network.full:
        from .subsets import SubsetKeys

        return SubsetKeys
    if network.subgraph is None:
        is_plain = all(domain.table.is_plain for domain in network.domains.kinds)
        return LabelKeys if is_plain else CombinationKeys
    from .partitions.keys import PartitionKeys

    return PartitionKeys
