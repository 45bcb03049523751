"""The times of drones that differ by more than a multiple of their pace."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from outrider.basics.numbers import Ints
from outrider.model.travel.network import Network


@dataclass(frozen=True, eq=False)
class DroneNetworks(Network):
    """The first drone's network, which also holds those of the `others` that differ, by name.

    Climbing, wind and a look do not scale with a drone's speed, so one table cannot serve all.
    """

    others: Mapping[str, Network] = field(default_factory=dict)

    def _with_copies(self, originals: Ints) -> Network:
        return each_changed(self, lambda network: Network._with_copies(network, originals))


def others_of(network: Network) -> Mapping[str, Network]:
    """Return the networks of those drones, by name, that do not fly on the first one's `network`."""
    return network.others if isinstance(network, DroneNetworks) else {}


def distinct_networks(first: Network) -> list[Network]:
    """Return the `first` drone's network, and each other one once."""
    return list(dict.fromkeys((first, *others_of(first).values())))


def network_for(network: Network, drone: str) -> Network:
    """Return the network of the drone with this name, given that of the first drone."""
    return others_of(network).get(drone, network)


def together(first: Network, by_drone: Mapping[str, Network]) -> Network:
    """Return the `first` drone's network, so that it holds those of the drones that differ."""
    others = {name: network for name, network in by_drone.items() if network is not first}
    if not others:
        return first
    return DroneNetworks(first.times, first.metric, first.edges, first.toward, others)


def each_changed(first: Network, change: Callable[[Network], Network]) -> Network:
    """Return the drones' networks after a `change` to each. If none changes, return `first`."""
    others = others_of(first)
    changed = {network: change(network) for network in distinct_networks(first)}
    if all(new is old for old, new in changed.items()):
        return first
    return together(changed[first], {name: changed[network] for name, network in others.items()})
