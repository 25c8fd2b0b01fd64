"""Charts as inline SVG, so that a report needs no script and prints as it looks."""
