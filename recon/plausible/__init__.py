"""Input that no flight could have given, with its likely cause: above all, a wrong unit."""
