# The public names. Each is imported on first use, so that the command starts at once.

from .errors import InputError as InputError
from .errors import SetupError as SetupError
from .geometry.catalogue import profile as profile
from .geometry.catalogue import profile_names as profile_names
from .geometry.shapes import Angle as Angle
from .geometry.shapes import Channel as Channel
from .geometry.shapes import Circle as Circle
from .geometry.shapes import HollowRectangle as HollowRectangle
from .geometry.shapes import IShape as IShape
from .geometry.shapes import Polygon as Polygon
from .geometry.shapes import Rectangle as Rectangle
from .geometry.shapes import Tee as Tee
from .geometry.shapes import Tube as Tube
