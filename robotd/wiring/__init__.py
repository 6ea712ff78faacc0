"""The wiring that the settings describe: worked out once in `plan`, and drawn as text or SVG."""
