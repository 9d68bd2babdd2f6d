"""Panels, buttons, and what is drawn in the viewport."""
