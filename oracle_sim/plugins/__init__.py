"""What the registry needs to load other people's code: files, parameters and fingerprints."""
