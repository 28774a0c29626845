"""One flight's errors against a truth or NASA's profile, and the verdict on them."""
