"""The process model f, its Jacobian and its process noise: motion, IMU errors, wind and atmosphere."""
