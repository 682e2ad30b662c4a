from .blocks import (
    layer_block as layer_block,
    load_calibration as load_calibration,
    material_block as material_block,
    save_calibration as save_calibration,
)
from .calibration import (
    Calibration as Calibration,
    calibrate as calibrate,
    forecast_cycles as forecast_cycles,
)
from .cyclic_tests import CyclicRecord as CyclicRecord, CyclicTest as CyclicTest
from .in_situ import InSituState as InSituState, in_situ_state as in_situ_state
from .indices import OedometerResult as OedometerResult, interpret_oedometer as interpret_oedometer
from .load_steps import LoadStep as LoadStep
from .oedometer_tests import Increment as Increment, OedometerTest as OedometerTest
from .readers.sources import (
    read_cyclic as read_cyclic,
    read_oedometer as read_oedometer,
    read_triaxial as read_triaxial,
)
from .remoulded import RemouldedLine as RemouldedLine, remoulded_line as remoulded_line
from .specimens import Specimen as Specimen
from .triaxial_tests import TriaxialTest as TriaxialTest
