import pytest


@pytest.fixture
def long_horizon_route(monkeypatch):
    """Send short cases down the route for years, with blocks and windows shrunk to fit."""
    from islandmix.optimum.full_model import model_search

    monkeypatch.setattr(model_search, "SHORT_HOURS", 0)
    monkeypatch.setattr(model_search, "_BLOCK_HOURS", 6)
    monkeypatch.setattr(model_search, "_WINDOW_HOURS", 12)
