"""File > Export Report. `feature` asks for the file's name, and `jobs` writes the page on a worker."""
