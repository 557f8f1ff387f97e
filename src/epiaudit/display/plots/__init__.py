"""The pictures of an analysis. Each function draws on `ax`, or on a new figure, and returns the figure."""
