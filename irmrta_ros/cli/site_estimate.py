"""A site as a problem, for the offline verbs."""

from pathlib import Path

from irmrta_ros.cli.progress import progress_bar
from irmrta_ros.domain.records import Assignments
from irmrta_ros.sites.routing import Routing
from irmrta_ros.sites.site import Site
from irmrta_ros.system.site_estimate import SiteEstimate


def estimate_site(site: Site) -> SiteEstimate:
    """With a progress bar."""
    return SiteEstimate.of(site, Routing(progress_bar))


def plot_routes(estimate: SiteEstimate, path: Path, pairs: Assignments, title: str) -> None:
    """Draw the map, the hazards and these pairs' routes."""
    from irmrta_ros.cli.site_plot import plot_site  # Matplotlib is slow to import

    routes = {pair: estimate.route(pair) for pair in pairs}
    plot_site(path, estimate.model.facts.site, routes, title)
