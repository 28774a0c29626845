from recon.conditioning.signals.edits import flag_attributes


def test_the_flags_in_stored_estimates_keep_their_meanings():
    attributes = flag_attributes("edits")
    meanings = "reordered merged gap missing filled gain_transient saturated stuck outlier noisy"
    assert attributes["flag_meanings"] == meanings + " retimed summed overflowed"
    assert attributes["flag_masks"].tolist() == [2**n for n in range(13)]
