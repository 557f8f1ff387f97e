"""From a model to R0, in four steps.

1. `disease_free` finds the state without infection, one group of `uninfected` states at a time.
2. `new_infections` splits each infected equation into new infections and the rest.
3. `next_generation` differentiates both at that state, which gives F and V, and checks the method's hypotheses.
4. `number` takes the spectral radius of F V^-1, as a formula where `kernel` finds one.

`elsewhere` gives R0 at other values of the parameters. The other modules serve special kinds of model.
"""
