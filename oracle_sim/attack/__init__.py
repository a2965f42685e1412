"""The search for the inputs on which an algorithm does worst."""
