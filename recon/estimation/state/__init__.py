"""What the state holds, how its parameters vary, and the epochs at which it is estimated."""
