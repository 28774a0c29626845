"""From a record's raw samples to clean signals at the centre of mass, with every edit flagged."""
