"""Models with named equilibria, and their theorems as (hypothesis, equilibrium, property).

They are those of Bremermann and Thieme (1989) for strains, and of Nowak and Bangham (1996) and Wodarz (2003) within a
host. Each invasion number below was worked out by hand from the equilibrium that is invaded.
"""

from epiaudit import from_yaml
from epiaudit.proofs.stability.certificates import relations

STRAINS = """
equations:
  S: A - b1*S*I1 - b2*S*I2 - m*S
  I1: b1*S*I1 - (g1 + m)*I1
  I2: b2*S*I2 - (g2 + m)*I2
  R: g1*I1 + g2*I2 - m*R
infected: [I1, I2]
equilibria: {first: {I2: 0}, second: {I1: 0}}
definitions: {R1: b1*A/(m*(g1 + m)), R2: b2*A/(m*(g2 + m))}
"""
LATENT_STRAINS = """
equations:
  S: A - b1*S*I1 - b2*S*I2 - m*S
  E1: b1*S*I1 - (k1 + m)*E1
  I1: k1*E1 - (g1 + m)*I1
  E2: b2*S*I2 - (k2 + m)*E2
  I2: k2*E2 - (g2 + m)*I2
  R: g1*I1 + g2*I2 - m*R
infected: [E1, I1, E2, I2]
equilibria: {first: {E2: 0, I2: 0}, second: {E1: 0, I1: 0}}
definitions: {R1: b1*k1*A/(m*(k1 + m)*(g1 + m)), R2: b2*k2*A/(m*(k2 + m)*(g2 + m))}
"""
SATURATING_RIVAL = STRAINS.replace("b2*S*I2", "b2*S*I2/(1 + a*I2)")
VECTOR_STRAINS = """
equations:
  S: A - b1*S*Y1 - b2*S*Y2 - m*S
  I1: b1*S*Y1 - g1*I1
  I2: b2*S*Y2 - g2*I2
  X: B - c1*X*I1 - c2*X*I2 - n*X
  Y1: c1*X*I1 - n*Y1
  Y2: c2*X*I2 - n*Y2
infected: [I1, I2, Y1, Y2]
equilibria: {first: {I2: 0, Y2: 0}, second: {I1: 0, Y1: 0}}
definitions: {R1: b1*c1*A*B/(m*g1*n^2), R2: b2*c2*A*B/(m*g2*n^2)}
"""
CLOSED_STRAINS = """
equations:
  S: m*N - b1*S*I1/N - b2*S*I2/N - m*S
  I1: b1*S*I1/N - (g1 + m)*I1
  I2: b2*S*I2/N - (g2 + m)*I2
  R: g1*I1 + g2*I2 - m*R
infected: [I1, I2]
equilibria: {first: {I2: 0}, second: {I1: 0}}
definitions: {N: S + I1 + I2 + R, R1: b1/(g1 + m), R2: b2/(g2 + m)}
initial: {S: 3, I1: 1, I2: 1}
"""
OPEN_STRAINS = STRAINS.replace("*S*I1", "*S*I1/N").replace("*S*I2", "*S*I2/N").split("definitions")[0]
OPEN_STRAINS += "definitions: {N: S + I1 + I2 + R, R1: b1/(g1 + m), R2: b2/(g2 + m)}"
VACCINE_AGAINST_ONE = """
equations:
  S: A - b1*S*I1 - b2*S*I2 - (m + r)*S
  V: r*S - k*V*I2 - m*V
  I1: b1*S*I1 - g1*I1
  I2: b2*S*I2 + k*V*I2 - g2*I2
infected: [I1, I2]
equilibria: {first: {I2: 0}}
definitions: {R1: b1*A/((m + r)*g1), R2: (b2 + k*r/m)*A/((m + r)*g2)}
"""
FAST_AND_SLOW_RIVAL = """
equations:
  S: A - b1*S*I1 - b2*S*I2 - m*S
  E2: (1 - p)*b2*S*I2 - (k + m)*E2
  I2: p*b2*S*I2 + k*E2 - g2*I2
  I1: b1*S*I1 - g1*I1
infected: [I1, E2, I2]
equilibria: {first: {E2: 0, I2: 0}}
definitions: {R1: b1*A/(m*g1), R2: b2*A*(k + p*m)/(m*g2*(k + m))}
"""
EXCLUSION = [
    ("R1 > 1, R1 > R2", "first", "global"),
    ("R1 > 1, R2 < 1", "first", "global"),
    ("R1 > 1, R1 > R2", "first", "local"),
    ("R1 > 1, R2 > R1", "first", "unstable"),
    ("R1 < 1, R2 < 1", "disease_free", "global"),
]
CTL = """
equations:
  x: s - d*x - b*x*v
  y: b*x*v - a*y - p*y*z
  v: k*y - u*v
  z: c*y*z - h*z
infected: [y, v]
equilibria: {immune_free: {z: 0}, interior: {}}
definitions: {Rz: c*(s/a - d*u/(b*k))/h}
"""
ANTIBODIES = """
equations:
  x: s - d*x - b*x*v
  y: b*x*v - a*y - p*y*z
  v: k*y - u*v - q*v*w
  z: c*y*z - h*z
  w: g*v*w - e*w
infected: [y, v]
equilibria: {neither: {z: 0, w: 0}, killers: {w: 0}, antibodies: {z: 0}, both: {}}
definitions:
  Rz: c*(s/a - d*u/(b*k))/h
  Rw: g*k*(s/a - d*u/(b*k))/(u*e)
  Rzw: c*b*s*e/(a*h*(d*g + b*e))
  Rwz: g*k*h/(c*u*e)
"""
CONSUMPTION = """
equations:
  x: s - d*x - b*x*v
  y: b*x*v - a*y
  v: k*y - u*v - b*x*v
infected: [y, v]
"""
REDUCED = """
equations:
  s: (1 - p)*m - b*s*i - m*s + w*(1 - s - i)
  i: b*s*i - (g + m)*i
infected: [i]
assume: [s + i <= 1]
"""
REDUCED_COUNTS = """
equations:
  S: m*K - b*S*I - m*S - v*S + w*K - w*S - w*I
  I: b*S*I - (g + m)*I
infected: [I]
assume: [S + I <= K]
"""
REDUCED_SEIRS = """
equations:
  s: m - b*s*i - m*s + w*(1 - s - e - i)
  e: b*s*i - (k + m)*e
  i: k*e - (g + m)*i
infected: [e, i]
assume: [s + e + i <= 1]
"""
THRESHOLD = [("R0 < 1", "disease_free", "global"), ("R0 > 1", "endemic", "local"), ("R0 > 1", "endemic", "global")]
THEOREMS = {
    "two strains": (STRAINS, EXCLUSION),
    "two strains with latency": (LATENT_STRAINS, EXCLUSION),
    "a rival with saturating incidence": (SATURATING_RIVAL, EXCLUSION[::2]),
    "two strains with vectors": (VECTOR_STRAINS, EXCLUSION[2:]),
    "two strains in a closed population": (CLOSED_STRAINS, EXCLUSION[:1]),
    "two strains with standard incidence": (OPEN_STRAINS, EXCLUSION[:1]),
    "a vaccine against one strain": (VACCINE_AGAINST_ONE, EXCLUSION[:1]),
    "a rival with fast and slow progression": (FAST_AND_SLOW_RIVAL, EXCLUSION[:1]),
    "CTL with a source": (CTL.replace("z: c*y", "z: l + c*y").replace("immune_free: {z: 0}, ", ""), THRESHOLD),
    "CTL": (
        CTL,
        [
            ("R0 <= 1", "disease_free", "global"),
            ("R0 > 1, Rz < 1", "immune_free", "global"),
            ("R0 > 1, Rz < 1", "immune_free", "local"),
            ("Rz > 1", "immune_free", "unstable"),
            ("Rz > 1", "interior", "local"),
            ("Rz > 1", "interior", "global"),
        ],
    ),
    "CTL and antibodies": (
        ANTIBODIES,
        [
            ("R0 < 1", "disease_free", "global"),
            ("R0 > 1, Rz < 1, Rw < 1", "neither", "global"),
            ("Rw > 1", "neither", "unstable"),
            ("Rz > 1, Rwz < 1", "killers", "global"),
            ("Rw > 1, Rzw < 1", "antibodies", "global"),
            ("Rw > 1, Rzw > 1", "antibodies", "unstable"),
            ("Rzw > 1, Rwz > 1", "both", "global"),
        ],
    ),
    "infection that consumes virus": (CONSUMPTION, [("R0 <= 1", "disease_free", "global"), THRESHOLD[0]]),
    "reduced SIRS": (REDUCED, THRESHOLD),
    "reduced SIRS in numbers, multiplied out": (REDUCED_COUNTS, THRESHOLD),
    "reduced SEIRS": (REDUCED_SEIRS, THRESHOLD[:2]),
}


def read(text, hypothesis):
    model = from_yaml(text)
    return model, relations(model, hypothesis.split(", "))
