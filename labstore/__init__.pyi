from .errors import InputError as InputError
from .exporters.samples import read_samples as read_samples
