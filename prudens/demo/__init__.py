"""New project folders: an empty one, and a worked example."""
