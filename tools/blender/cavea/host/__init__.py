"""Reads and writes Blender's data, on its main thread alone."""
