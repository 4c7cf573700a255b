from procedures import AntiLockStop, Halt, Parameters, Repeat, Section, Stop, amount, count, own_procedure


class Settings(Parameters):
    speed = amount("100 km/h", "Initial speed")
    stops = count(10, "Stops in the fade")


def schedule(p):
    snub = Stop(speed="80 km/h", to="30 km/h", pressure="30 bar", start="100 degC")
    fade = Stop(speed=p.speed, deceleration="0.5 g", pressure_limit="140 bar", every="35 s", blower=False)
    pulsed = AntiLockStop(speed=p.speed, to="20 km/h", pressure="60 bar", start="100 degC")
    return [
        Section("bedding", Repeat(3, snub)),
        Section("fade", Repeat(p.stops, fade)),
        Section("anti_lock", pulsed, Halt()),
    ]


procedure = own_procedure("Fade and anti-lock", schedule, Settings)
