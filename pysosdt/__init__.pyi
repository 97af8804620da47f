from . import transforms as transforms
from .conic import Problem as Problem
from .conic import Solution as Solution
from .conic import Status as Status
from .conic import expand_diag as expand_diag
from .conic import solve as solve
from .errors import InfeasibleError as InfeasibleError
from .errors import InputError as InputError
from .files import load_problem as load_problem
from .files import save_problem as save_problem
from .filters import Band as Band
from .filters import design_fir as design_fir
from .filters import shortest_fir as shortest_fir
from .interop import cvxpy_solver as cvxpy_solver
from .interop import solve_many as solve_many
from .matlab import octave_session as octave_session
from .matlab import sedumi as sedumi
from .polynomials import Interval as Interval
from .polynomials import cos as cos
from .polynomials import indeterminates as indeterminates
from .polynomials import sin as sin
from .polynomials import spectral_factor as spectral_factor
from .programs import Program as Program
from .programs import bisect as bisect
from .programs import interpolate_nonnegative as interpolate_nonnegative
from .programs import minimum as minimum

__version__: str
