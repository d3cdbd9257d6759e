"""Tasks on a map with hazards: a model, a queue and a simulation. See docs/sites.md."""
