"""A site's own weights and curves, laid over the table's."""

from collections.abc import Mapping

from islandmix.ranking.site import Site


def preferences(site: Site, defaults: Mapping[str, float]) -> tuple[dict[str, float], dict[str, float], list[str]]:
    """The swing weights and curvatures of the criteria in `defaults`, and a note on each setting of another."""
    weights, curvature = ({str(k): v for k, v in given.items()} for given in (site.spec.weights, site.spec.curvature))
    notes = [
        f"`{section}.{criterion}` has no effect: this ranking has no such criterion."
        for section, given in (("weights", weights), ("curvature", curvature))
        for criterion in given
        if criterion not in defaults
    ]
    return {criterion: weights.get(criterion, weight) for criterion, weight in defaults.items()}, curvature, notes
