"""Engines that close the gap between a choice and its bound."""
