"""Area studies: a case study run over a grid of cells, which gives a map of the permitted level.

A study subclasses `AreaInputs` and `AreaChecks`, and its computation ends in `area_result`. `tests/model/test_area.py`
has a small example.
"""
