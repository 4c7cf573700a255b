from procedures import Apply, Heat, Measure, Parameters, Repeat, Section, Set, amount, count, own_procedure


class Settings(Parameters):
    top_load = amount("600 N", "Highest load")
    speed = amount("400 rpm", "Speed")
    temperature = amount("120 degC", "Drum temperature")
    applications = count(5, "Applications at each load")


def schedule(p):
    def level(share):
        apply = Apply(load=share * p.top_load, speed=p.speed, on="10 s", off="20 s")
        return Section(f"load_{share:.0%}", Repeat(p.applications, apply))

    return [
        Section("warm_up", Heat(p.temperature, speed=p.speed), Set(temperature=p.temperature)),
        *(level(share) for share in (0.25, 0.5, 1.0)),
        Section("end", Measure("mass_final", "Specimen mass", unit="g")),
    ]


procedure = own_procedure("Friction at three loads", schedule, Settings)
