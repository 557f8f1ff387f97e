"""Read a claim as it is written. Nothing here derives or decides anything."""
