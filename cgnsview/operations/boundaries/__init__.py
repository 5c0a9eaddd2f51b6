"""Operations on boundaries: the form of BCs, their types, uncovered faces and periodic interfaces."""
