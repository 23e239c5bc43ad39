"""Engines that find good choices."""
