"""The Andoni-Krauthgamer-Onak framework, which `ako` and `pruned` share."""
