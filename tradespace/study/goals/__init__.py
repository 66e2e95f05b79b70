"""Objectives, constraints and preferences, and how a design fares against them."""
