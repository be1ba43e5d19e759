"""Exact models and bounds for networks in which some receivers are idle."""
