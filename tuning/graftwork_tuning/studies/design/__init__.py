"""Design studies, which search for the structure of a recipe as well as for its parameters."""
