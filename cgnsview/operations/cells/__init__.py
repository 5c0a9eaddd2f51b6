"""Operations on sections and element types: split, join and sort sections; polyhedra; the order."""
