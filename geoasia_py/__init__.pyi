# The public names. The form `name as name` tells type checkers that a name is exported.
from . import plot as plot
from .analysis.marching.simulation import Progress as Progress
from .analysis.point_tests import point_test as point_test
from .analysis.runner import RunFailed as RunFailed, check as check, run as run
from .analysis.stability import Safety as Safety, safety_factor as safety_factor
from .case.loading import load_case as load_case, load_example as load_example
from .case.model import Case as Case
from .errors import AnalysisError as AnalysisError, GeoasiaError as GeoasiaError, InputError as InputError
from .motion.spectra import response_spectrum as response_spectrum
from .report.run.page import write_report as write_report
from .results.comparison import Comparison as Comparison, compare as compare
from .results.export import export as export
from .results.results import Results as Results, open_results as open_results
from .results.snapshot import Snapshot as Snapshot
from .soil.stiffness_tests import StiffnessCurve as StiffnessCurve, cyclic_stiffness as cyclic_stiffness
from .soil.cyclic_tests import StrengthCurve as StrengthCurve, cyclic_strength as cyclic_strength
from .soil.element_path import ElementPath as ElementPath
from .soil.element_tests import element_test as element_test, specimen as specimen
from .soil.models.cam_clay.materials import ModifiedCamClay as ModifiedCamClay, SysCamClay as SysCamClay
from .soil.models.elastic import Elastic as Elastic
from .soil.models.mohr_coulomb import MohrCoulomb as MohrCoulomb
from .soil.registry import register_model as register_model
from .soil.specimen_state import SoilState as SoilState
from .soil.condition import Condition as Condition
from .version import __version__ as __version__
