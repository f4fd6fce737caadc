"""Where readers put their edges: between named vertices, or declared and numbered ones."""
