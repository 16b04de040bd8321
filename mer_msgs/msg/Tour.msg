# One trip. It lists every point in driving order, so a closed tour ends where it began.

uint32 robot
float64 length
Stop[] stops
