"""From one stream's samples to a continuous signal, whatever the sensor."""
