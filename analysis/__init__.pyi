from .models.brakes import brake_from as brake_from
from .models.calculator.calculation import calculate as calculate
