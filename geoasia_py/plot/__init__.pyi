from .contours import contour as contour
from .histories import history as history
from .paths import path as path
from .profiles import profile as profile
from .safety_figures import mechanism as mechanism, safety as safety
from .saving import save as save
from .sections import section as section
from .structures import structure as structure
