"""Any file as named columns with units. Nothing here knows a sensor."""
