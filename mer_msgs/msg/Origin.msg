# The place on the globe from which x runs east, y north and z up. Degrees and metres.

float64 latitude
float64 longitude
float64 altitude
