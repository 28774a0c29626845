"""The IMUs besides the primary one, which the filters and `batch` combine with it."""

from recon.common.entry import EntryState
from recon.common.findings import Notes
from recon.conditioning.imu.conditioned import FORCES, RATES, ConditionedImu, condition_imu
from scenarios import InputError, Record, Scenario


def redundant_imus(
    scenario: Scenario, record: Record, start: EntryState, primary: ConditionedImu, notes: Notes
) -> dict[str, ConditionedImu]:
    """Every other IMU with its own accelerometers and gyros, unless `reconstruction.imu` names one."""
    imus: dict[str, ConditionedImu] = {}
    if scenario.reconstruction.imu or not primary.has_six_axes:
        return imus
    for name in (name for name in list(record.holding(*FORCES))[1:] if name in record.holding(*RATES)):
        settings = scenario.reconstruction.model_copy(update={"imu": name})
        own_notes = Notes()
        try:
            imu = condition_imu(
                scenario.model_copy(update={"reconstruction": settings}), record, start, own_notes
            )
        except InputError as error:
            notes.repaired(f"the IMU '{name}'", "left it out", f"The IMU '{name}' is not used. {error}")
            continue
        notes.take(own_notes, f"IMU '{name}': ")
        if imu.has_six_axes:
            imus[name] = imu
        else:
            notes.warn(f"The IMU '{name}' is not used: some of its six axes do not cover the entry.")
    return imus
