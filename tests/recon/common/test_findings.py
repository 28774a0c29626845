from recon.common.findings import Notes


def test_the_health_is_that_of_the_worst_finding_and_a_warning_alone_leaves_it_good():
    notes = Notes()
    notes.warn("A limit.", "A limit.")
    assert (notes.health, notes.warnings) == ("good", ["A limit."])
    notes.repaired("a port", "left it out", "A port failed.")
    assert notes.health == "repaired"
    notes.suspect("the altitude", "It is under the ground.")
    notes.repaired("a gyro", "bridged it", "A gyro clipped.")
    assert (notes.health, len(notes.findings), len(notes.warnings)) == ("suspect", 3, 4)
