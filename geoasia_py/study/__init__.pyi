from .fitting.back_analysis import BackAnalysis as BackAnalysis, back_analyse as back_analyse
from .fitting.forecast import Prediction as Prediction
from .refinement import Refinement as Refinement, Shift as Shift, refine as refine
from .reports.pages import write_report as write_report
from .runs.engine import StudyProgress as StudyProgress
from .sweeps.plans import Sample as Sample
from .sweeps.run_table import read_runs as read_runs
from .sweeps.study_file import run_study as run_study
from .sweeps.sweeping import Sweep as Sweep, sweep as sweep
from .verification.comparisons import verify as verify
from .verification.reading import Reading as Reading, measure as measure
from .verification.verdicts import Comparison as Comparison
