"""Operations that move or add geometry: scale, translate, rotate, mirror, copy, coarsen and extrude."""
