"""All that needs no Blender. Its threads never touch Blender's data."""
