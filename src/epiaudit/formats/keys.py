"""The keys of a model file, with what each holds. The readers and the JSON Schema both use these tables."""

MODEL_KEYS = {
    "name": "The model's name, shown in reports.",
    "source": "Where the model is published.",
    "time_unit": "The unit of time, shown on axes.",
    "equations": "The rate of change of each state.",
    "definitions": "Named formulas. They may use each other, in any order.",
    "new_infections": "The terms of each infected equation that go into F.",
    "disease_free": "Some or all of the disease-free state.",
    "parameters": "A value or a description for each name, or the name of a table beside this file.",
    "initial": "Initial values. Other states start at 0.",
    "infected": "The infected states.",
    "tallies": "States that only accumulate, and that an equilibrium leaves out.",
    "equilibria": "Named equilibria, each with the states that vanish there, as in {E1: {z: 0}}.",
    "control": "An optimal control problem.",
}
CLAIM_KEYS = {
    "notation": "The paper's abbreviations, for use in its claims.",
    "assume": "Side conditions. They bound every proof and every witness.",
    "claims": "What the paper prints: a list, or the name of a file beside this one that holds the list.",
}
FILE_KEYS = MODEL_KEYS | {"variants": "Named readings. Each overrides some entries and keeps the rest."} | CLAIM_KEYS
PARAMETER_KEYS = {
    "value": "A number, or a formula in other parameters.",
    "meaning": "What the parameter stands for.",
    "unit": "Its unit, which is kept and never converted.",
    "origin": "Whether the value is printed in the paper, recovered from its results, or assumed.",
    "range": "The admissible values, as [0, 1] or [1, inf].",
}
INITIAL_KEYS = {"value": "A number or a formula.", "origin": PARAMETER_KEYS["origin"]}
CONTROL_KEYS = {
    "controls": "The parameters that are controls. Each one's range gives its bounds.",
    "minimise": "The running cost.",
    "costates": "The name of each state's costate.",
}
