"""For a problem's `report`: numbers, times and colours as the usual outputs have them."""

from ..reporting.differences import excess
from ..reporting.formats.cells import DIGITS, HOUR, Best, clock, duration, number, percent, rounded
from ..reporting.formats.figures import COLOURS, line_style
from ..reporting.formats.grids import Grids, shaded
from ..reporting.schedule.tables import title_of
from ..reporting.usage import busy_time, by_resource
