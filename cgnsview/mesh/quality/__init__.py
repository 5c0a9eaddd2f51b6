"""What is wrong with the shapes of cells, and how good the sound ones are."""
