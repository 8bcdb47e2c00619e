"""Questions asked of a study. Each returns a plain result object."""
