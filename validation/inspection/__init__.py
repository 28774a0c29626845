"""What a strange log holds, found with no scenario."""
