from procedures import Apply, Drag, Elapsed, Measure, Parameters, Repeat, Section, Set, amount, own_procedure


class Settings(Parameters):
    load = amount("800 N", "Load")
    speed = amount("480 rpm", "Speed")


def schedule(p):
    def thickness(when):
        return Measure(f"thickness_{when}", "Specimen thickness", unit="mm", count=3)

    heated = Drag(load=p.load, speed=p.speed, heater=True, blower=False, until=Elapsed("7 min"))
    snub = Apply(load=0.5 * p.load, speed=0.6 * p.speed, on="15 s", off="15 s")
    return [
        Section("hot_drag", thickness("initial"), heated),
        Section("snubs", Set(blower=True), Repeat(12, snub), thickness("final")),
    ]


procedure = own_procedure("Hot drag and snubs", schedule, Settings)
