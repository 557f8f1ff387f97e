"""Decide what a paper prints.

A claim takes four steps. `syntax` reads it. `compiling` derives its `quantities` and freezes it as a `problem`: a set
of points, and a statement about them. `deciding` looks for a `witness`, and asks the `checkers` for a proof. `wording`
then puts the claim into words. `checking` does this for a whole file.
"""

# The type under which a notebook's outputs carry their claims. It is here so that reading it imports nothing.
CLAIMS_MIME = "application/vnd.epiaudit.claims+json"
