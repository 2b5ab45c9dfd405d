from . import units as units
from .errors import InputError as InputError
from .errors import ModelWarning as ModelWarning
from .pin_table import PinTable as PinTable
from .profile import Profile as Profile
