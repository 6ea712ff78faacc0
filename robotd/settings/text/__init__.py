"""The text of a settings file: decoding it, parsing it, and changing one value in place."""
