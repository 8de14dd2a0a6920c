"""The point of a territory at which a station's pfd is highest: a bound, a smooth-Earth search and a terrain search.

Throughout, `places` is an array of shape (2, n): azimuths from the station in degrees, and distances in km.
`net_db` is the antenna's gain less the basic transmission loss, which is highest where the pfd is.
"""
