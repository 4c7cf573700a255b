from .public import brake_from as brake_from
from .public import calculate as calculate
