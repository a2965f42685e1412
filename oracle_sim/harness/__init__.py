"""From an experiment to stored records."""
