"""The flow diagram: its layout, its arrows and its words."""
