"""Work out the layout of a file from its cells. All guessing happens here."""
