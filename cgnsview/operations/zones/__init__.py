"""Operations on whole zones and files: make unstructured, merge, combine and extract."""
