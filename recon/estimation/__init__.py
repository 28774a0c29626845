"""One best estimate from all sensors: the filters, their smoothers and the batch solution."""
