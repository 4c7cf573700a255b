from procedures import Breakaway, Engage, Parameters, Repeat, Section, Slip, amount, count, own_procedure


class Settings(Parameters):
    pressure = amount("600 kPa", "Pressure on the lining")
    engagements = count(20, "Engagements to bed the pack in")


def schedule(p):
    slips = [Slip(speed=speed, lining_pressure=p.pressure, on="3 s") for speed in ("10 rpm", "100 rpm")]
    return [
        Section("bedding", Repeat(p.engagements, Engage(speed="1500 rpm", lining_pressure=p.pressure))),
        Section("static", Breakaway(lining_pressure=p.pressure)),
        Section("slip", *slips),
    ]


procedure = own_procedure("Friction against slip speed", schedule, Settings)
